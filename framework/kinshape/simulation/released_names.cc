#include "kinshape/scenario/keys.h"
#include "kinshape/simulation/experiment.h"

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

}  // namespace kinshape
