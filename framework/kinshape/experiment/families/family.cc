#include "kinshape/experiment/families/family.h"

#include "kinshape/support/text.h"

namespace kinshape {

// Each is defined in its own file.
const LawFamily& ShapingLaws();
const LawFamily& LqrLaws();

std::string LawCaption(const ControllerSettings& settings) {
  if (&FamilyOf(settings) != &ShapingLaws())
    return FamilyOf(settings).Label(settings);
  return settings.correction ? "energy shaping with a linear correction" : "";
}

const LawFamily& FamilyOf(const ControllerSettings& settings) {
  std::vector<std::string> names;
  for (const LawFamily* family : {&ShapingLaws(), &LqrLaws()}) {
    if (family->name() == settings.law) return *family;
    names.push_back(family->name());
  }
  throw InputError("controller.law",
                   "unknown value; " + Suggest(settings.law, names));
}

}  // namespace kinshape
