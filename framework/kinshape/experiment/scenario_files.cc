#include "kinshape/experiment/scenario_files.h"

#include <fstream>

#include <fmt/format.h>

#include "kinshape/host/locations.h"
#include "kinshape/scenario/scenario.h"
#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape {

std::filesystem::path FindInput(const std::string& name) {
  std::error_code ignored;
  for (const auto& folder :
       {std::filesystem::path(), DataFolder() / "scenes", DataFolder()}) {
    if (std::filesystem::exists(folder / name, ignored)) return folder / name;
  }
  return name;
}

bool IsModelFile(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) return false;
  std::string start(256, ' ');
  std::ifstream(file).read(start.data(), std::ssize(start));
  const std::string text = Trim(DecodeText(start));
  return Lowercase(file.extension()) == ".mjb" ||
         (text.starts_with('<') && !text.starts_with("<<"));
}

Document OpenScenario(const std::string& name) {
  std::filesystem::path file = FindInput(name);
  if (std::error_code ignored;
      std::filesystem::exists(file / "scenario.yaml", ignored))
    file /= "scenario.yaml";
  if (IsModelFile(file)) {
    throw InputError(fmt::format(
        "{0} is a model file, and a scenario is needed here; write one with "
        "`kinshape design '{0}' --out '{1}.yaml'`, or in Python call "
        "kinshape.design",
        name, file.stem().string()));
  }
  return Document::Load(file);
}

void WriteScenarioFile(const std::filesystem::path& out,
                       const std::string& heading, Document scenario) {
  for (const char* key : {kSceneKeys[0], kSceneKeys[1], "controller.path"}) {
    const Node* scene = scenario.Find(key);
    if (scene == nullptr || scene->kind == Node::Kind::kMap) continue;
    const auto folder =
        std::filesystem::weakly_canonical(std::filesystem::absolute(out))
            .parent_path();
    const auto relative =
        std::filesystem::path(scene->text).lexically_relative(folder);
    // A relative path lets the two move together; it is kept if they are near.
    if (!relative.string().starts_with("../../../"))
      scenario.Set(key, Node::Text(relative));
  }
  WriteAtomically(out, heading + scenario.Yaml());
}

}  // namespace kinshape
