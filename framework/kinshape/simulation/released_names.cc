#include "kinshape/scenario/keys.h"
#include "kinshape/simulation/experiment.h"
#include "kinshape/support/names.h"

namespace kinshape {

RigChoice ReadRig(const Value& controller,
                  const std::vector<std::string>& joints) {
  Reading in;
  for (const std::string& name : joints)
    in.info.coordinates.push_back({name, ""});
  for (const std::string name : {"integral", "friction"})
    ReadKey("controller." + name, controller[name], in);
  return in.rig;
}

void WriteRig(const RigChoice& choice, Node& controller) {
  Scenario scenario;
  scenario.rig = choice;
  const Document written = WriteScenario(scenario);
  for (const std::string name : {"integral", "friction"}) {
    if (const Node* node = written.Find("controller." + name))
      controller.Add(name, *node);
  }
}

bool RestoreFormulas(const Document& written, const Parameters& constants,
                     Document& filled) {
  const auto names = Mapped(constants, &Parameters::value_type::first);
  bool in_design = false;
  for (const Node& section : written.root().children) {
    if (section.key == "scene" || !section.Mentions(names)) continue;
    const Key* key = FindKey(section.key);
    in_design = in_design || (key != nullptr && key->step <= Step::kDesign);
    // The order of the constants matters, so they go back as a whole.
    if (section.kind != Node::Kind::kMap || section.key == "constants") {
      filled.Set(section.key, section);
      continue;
    }
    for (const Node& entry : section.children) {
      const std::string path = section.key + "." + entry.key;
      if (path == "plant.scene" || !entry.Mentions(names)) continue;
      filled.Set(path, entry);
      in_design = in_design || path == "actuators.drives";
    }
  }
  // What followed from the plant's constants has to follow anew.
  for (const char* path : {"plant.constants", "plant.parameters",
                           "plant.joints", "plant.drives"}) {
    if (filled.Find(path) != nullptr) filled.Erase(path);
    if (const Node* given = written.Find(path)) filled.Set(path, *given);
  }
  return in_design;
}

}  // namespace kinshape
