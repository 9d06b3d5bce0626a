#include "kinshape/experiment/provenance.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "kinshape/support/digest.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Empty if there is no text at the end of `path`.
std::string TextAt(const Json& json, std::initializer_list<std::string> path) {
  const Json* at = &json;
  for (const std::string& key : path) {
    if (!at->contains(key)) return "";
    at = &(*at)[key];
  }
  return at->is_string() ? at->get<std::string>() : "";
}

}  // namespace

Json ProvenanceJson(const Experiment& experiment) {
  Json digests = Json::object();
  if (experiment.model.scene)
    digests["scene"] = experiment.model.scene->digest();
  if (!experiment.scenario.effects.plant_scene.empty())
    digests["plant_scene"] = experiment.plant.scene->digest();
  for (std::size_t i = 0; i < experiment.plugin_files.size(); ++i) {
    Digest digest;
    digest.AddFile(experiment.plugin_files[i]);
    digests["plugins"][experiment.plugins[i].name] = digest.Text();
  }
  if (experiment.own_controller)
    digests["controller"] = *experiment.own_controller;
  if (const std::optional<PathChoice>& path = experiment.scenario.path;
      path && !path->file.empty()) {
    Digest digest;
    digest.AddFile(path->file);
    digests["path"] = digest.Text();
  }
  return {{"versions", VersionsJson(experiment)}, {"digests", digests}};
}

void RecordCopies(const HeldScenario& held, Json& provenance) {
  if (held.copies().edited())
    provenance["digests"]["copies"] = held.copies().digest();
}

Json RecordedProvenance(const std::filesystem::path& folder) {
  for (const char* name : {kProvenanceFile, "summary.json"}) {
    if (std::error_code ignored;
        std::filesystem::is_regular_file(folder / name, ignored))
      return ReadJson(folder / name);
  }
  return nullptr;
}

std::vector<std::string> ChangesSince(const Json& recorded,
                                      const Experiment& experiment) {
  const Json now = ProvenanceJson(experiment);
  const auto differs = [&](std::initializer_list<std::string> path) {
    const std::string before = TextAt(recorded, path);
    return !before.empty() && before != TextAt(now, path);
  };
  std::vector<std::string> changes;
  const std::string copies = TextAt(recorded, {"digests", "copies"});
  if ((differs({"digests", "scene"}) || differs({"digests", "plant_scene"})) &&
      (copies.empty() ||
       copies !=
           HeldScenario(WriteScenario(experiment.request)).copies().digest()))
    changes.emplace_back("the scene");
  if (differs({"digests", "path"})) changes.emplace_back("the path's file");
  for (const PluginInfo& plugin : experiment.plugins) {
    if (differs({"digests", "plugins", plugin.name}) ||
        differs({"versions", "plugins", plugin.name}))
      changes.push_back("the plugin '" + plugin.name + "'");
  }
  for (const auto& [key, name] :
       {std::pair{"kinshape", "kinshape"}, {"mujoco", "MuJoCo"}}) {
    if (!differs({"versions", key})) continue;
    changes.push_back(
        fmt::format("{} (from {} to {})", name,
                    Abbreviate(TextAt(recorded, {"versions", key})),
                    TextAt(now, {"versions", key})));
  }
  return changes;
}

}  // namespace kinshape
