#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "kinshape/support/loaded_plugin.h"

namespace kinshape {

class ShapingPlugin;

// The plugins in some folders, and the law of energy shaping. Immutable once
// made. Libraries stay loaded until the process ends, so what a plugin makes
// may outlive the registry.
class Registry {
 public:
  // Searches `folders`, then KINSHAPE_PLUGIN_PATH, then the installation's own.
  explicit Registry(const std::vector<std::filesystem::path>& folders = {});

  const std::vector<LoadedPlugin>& plugins() const { return plugins_; }
  const std::vector<std::filesystem::path>& folders() const { return folders_; }

  // One message for each file that was not loaded.
  const std::vector<std::string>& problems() const { return problems_; }

  // Finds a plugin by name, in any letter case. Throws InputError, naming the
  // folders searched, if there is none.
  const LoadedPlugin& Find(const std::string& name,
                           std::optional<PluginKind> kind = {}) const;

  // The solvers that may be chosen automatically, simplest first.
  std::vector<const LoadedPlugin*> RankedSolvers() const;

  const ShapingPlugin& shaping() const { return *shaping_; }

 private:
  void Search(const std::filesystem::path& folder);
  void Add(LoadedPlugin loaded);

  std::vector<std::filesystem::path> folders_;
  std::vector<LoadedPlugin> plugins_;
  std::vector<std::string> problems_;
  std::shared_ptr<const ShapingPlugin> shaping_;
  std::vector<std::shared_ptr<const LawPlugin>> guarded_laws_;
};

}  // namespace kinshape
