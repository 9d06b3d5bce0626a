#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "kinshape/host/guards.h"
#include "kinshape/host/locations.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

Json PluginJson(const LoadedPlugin& plugin) {
  Json json{{"name", plugin.info.name},       {"kind", Name(plugin.kind())},
            {"version", plugin.info.version}, {"summary", plugin.info.summary},
            {"file", plugin.file.string()},   {"parameters", Json::array()}};
  for (const ParameterSpec& spec : plugin.info.parameters) {
    json["parameters"].push_back({{"name", spec.name},
                                  {"default", spec.default_value},
                                  {"unit", spec.unit},
                                  {"meaning", spec.meaning}});
  }
  return json;
}

void AddMachine(const LoadedPlugin& plugin, Json& json) {
  SystemRequest defaults;
  for (const ParameterSpec& spec : plugin.info.parameters)
    defaults.parameters[spec.name] = spec.default_value;
  const auto system = CreateSystem(plugin, defaults);
  const auto add = [&](const char* key, const auto& items) {
    json[key] = Json::array();
    for (const auto& item : items)
      json[key].push_back({{"name", item.name}, {"unit", item.unit}});
  };
  add("coordinates", system->info().coordinates);
  add("inputs", system->info().inputs);
  add("outputs", system->info().outputs);
  json["free"] = Json::array();
  for (const int joint : system->info().FreeJoints())
    json["free"].push_back(system->info().coordinates[joint].name);
  json["unactuated"] = json["free"].empty() ? Json() : json["free"][0];
}

void DescribePlugin(const Options& options, const LoadedPlugin& plugin) {
  Json json = PluginJson(plugin);
  if (plugin.kind() == PluginKind::kSystem && !plugin.system().reads_scene() &&
      !plugin.system().reads_formulas())
    AddMachine(plugin, json);
  if (options.json) return PrintJson(json);
  fmt::print("{} {} ({}): {}\n  from {}\n", plugin.info.name,
             plugin.info.version, Name(plugin.kind()), plugin.info.summary,
             plugin.file.empty() ? "kinshape itself" : plugin.file.string());
  for (const char* key : {"coordinates", "inputs", "outputs"}) {
    std::vector<std::string> items;
    for (const Json& item : json[key])
      items.push_back(fmt::format("{} ({})", item["name"].get<std::string>(),
                                  item["unit"].get<std::string>()));
    if (!items.empty()) fmt::print("{}: {}\n", key, fmt::join(items, ", "));
  }
  if (json.contains("free")) {
    const std::vector<std::string> free = json["free"];
    fmt::print("free coordinate{}: {}\n", free.size() == 1 ? "" : "s",
               free.empty() ? "none" : Join(free));
  }
  fmt::print("parameters:{}\n", plugin.info.parameters.empty() ? " none" : "");
  for (const ParameterSpec& spec : plugin.info.parameters) {
    fmt::print(
        "  {:<16}{:>9} {:<8} {}\n", spec.name,
        spec.designed() ? "designed" : fmt::format("{}", spec.default_value),
        spec.unit, spec.meaning);
  }
}

void ListAll(const Options& options, const Registry& registry) {
  const std::vector<std::string> folders(registry.folders().begin(),
                                         registry.folders().end());
  if (options.json) {
    Json plugins = Json::array();
    for (const LoadedPlugin& plugin : registry.plugins())
      plugins.push_back(PluginJson(plugin));
    return PrintJson({{"plugins", plugins},
                      {"folders", folders},
                      {"problems", registry.problems()}});
  }
  for (const PluginKind kind :
       {PluginKind::kSystem, PluginKind::kSolver, PluginKind::kLaw}) {
    fmt::print("{}s:\n", Name(kind));
    for (const LoadedPlugin& plugin : registry.plugins()) {
      if (plugin.kind() == kind)
        fmt::print("  {:<13} {:<5} {}\n", plugin.info.name, plugin.info.version,
                   plugin.info.summary);
    }
  }
  fmt::print("folders searched:\n  {}\n", fmt::join(folders, "\n  "));
  fmt::print(
      "example files, which open by their short names from any folder, are "
      "in:\n  {}\n",
      (DataFolder() / "scenes").string());
}

}  // namespace

int ListCommand(const Options& options, const Registry& registry) {
  if (options.arguments.empty()) {
    ListAll(options, registry);
  } else {
    DescribePlugin(options, registry.Find(options.arguments[0]));
  }
  return kExitDone;
}

}  // namespace kinshape::cli
