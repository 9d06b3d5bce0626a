#include "kinshape/experiment/scenario_files.h"

#include "kinshape/host/locations.h"
#include "kinshape/support/files.h"

namespace kinshape {

std::filesystem::path FindInput(const std::string& name) {
  std::error_code ignored;
  for (const auto& folder :
       {std::filesystem::path(), DataFolder() / "scenes", DataFolder()}) {
    if (std::filesystem::exists(folder / name, ignored)) return folder / name;
  }
  return name;
}

Document OpenScenario(const std::string& name) {
  std::filesystem::path file = FindInput(name);
  if (std::error_code ignored;
      std::filesystem::exists(file / "scenario.yaml", ignored))
    file /= "scenario.yaml";
  return Document::Load(file);
}

void WriteScenarioFile(const std::filesystem::path& out,
                       const std::string& heading, Document scenario) {
  if (const Node* scene = scenario.Find("scene")) {
    const auto folder =
        std::filesystem::weakly_canonical(std::filesystem::absolute(out))
            .parent_path();
    const auto relative =
        std::filesystem::path(scene->text).lexically_relative(folder);
    // A relative path lets the two move together; it is kept if they are near.
    if (!relative.string().starts_with("../../../"))
      scenario.Set("scene", Node::Text(relative));
  }
  WriteAtomically(out, heading + scenario.Yaml());
}

}  // namespace kinshape
