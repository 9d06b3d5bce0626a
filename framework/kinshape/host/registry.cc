#include "kinshape/host/registry.h"

#include <link.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <map>
#include <mutex>

#include <boost/dll/shared_library.hpp>
#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/host/locations.h"
#include "kinshape/shaping/plugin.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Refuses a truncated library, on which the dynamic loader would crash.
void RequireWholeLibrary(const std::filesystem::path& file) {
  ElfW(Ehdr) header{};
  std::ifstream(file, std::ios::binary)
      .read(reinterpret_cast<char*>(&header), sizeof header);
  if (!std::equal(header.e_ident, header.e_ident + SELFMAG, ELFMAG)) {
    throw InputError(
        "it is not a shared library; remove it from the plugin folder");
  }
  if (header.e_shoff + std::uintmax_t{header.e_shnum} * header.e_shentsize >
      std::filesystem::file_size(file)) {
    throw InputError("the library is cut short; build or copy it again");
  }
}

boost::dll::shared_library OpenLibrary(const std::filesystem::path& file) {
  namespace mode = boost::dll::load_mode;
  try {
    return boost::dll::shared_library(
        file, mode::rtld_now | mode::rtld_local |
                  static_cast<mode::type>(RTLD_NODELETE));
  } catch (const std::system_error& error) {
    // Boost wraps the loader's own words, which name what is missing.
    std::string reason = error.what();
    const std::size_t at = reason.find("dlerror: ");
    if (at != std::string::npos)
      reason = reason.substr(at + 9, reason.rfind("): ") - at - 9);
    if (reason.find("undefined symbol") != std::string::npos) {
      throw InputError("it needs a symbol that is missing (" + reason +
                       "); link what defines it and rebuild");
    }
    if (reason.find("cannot open shared object") != std::string::npos) {
      throw InputError("a library that it depends on is missing (" + reason +
                       "); install that, or add its folder to LD_LIBRARY_PATH");
    }
    throw InputError("it cannot be loaded (" + reason +
                     "); rebuild it for this system");
  }
}

// Refuses a rebuilt library, since dlopen would return the old code.
void RequireUnchanged(const std::filesystem::path& file) {
  static std::mutex mutex;
  static std::map<std::filesystem::path, std::filesystem::file_time_type>
      loaded;
  const std::lock_guard lock(mutex);
  const auto written = std::filesystem::last_write_time(file);
  if (loaded.emplace(file, written).first->second != written) {
    throw InputError(
        "it has been rebuilt since this process loaded it; restart the process "
        "to use it");
  }
}

LoadedPlugin LoadPlugin(const std::filesystem::path& file) {
  RequireWholeLibrary(file);
  const boost::dll::shared_library library = OpenLibrary(file);
  RequireUnchanged(file);
  const auto require = [&](const char* symbol) {
    if (!library.has(symbol)) {
      throw InputError(fmt::format(
          "it lacks the symbol {}, so it is not a kinshape plugin; export one "
          "with KINSHAPE_EXPORT_SYSTEM or KINSHAPE_EXPORT_PLUGIN",
          symbol));
    }
    return symbol;
  };
  const int version =
      library.get<int()>(require("kinshape_interface_version"))();
  if (version != kInterfaceVersion) {
    throw InputError(fmt::format(
        "it was built for plugin interface version {} and this kinshape has "
        "version {}; rebuild it",
        version, kInterfaceVersion));
  }
  const auto make = library.get<const Plugin*()>(require("kinshape_plugin"));
  return Guarded("the plugin", [&] {
    const Plugin* plugin = make();
    if (plugin == nullptr) throw InputError("kinshape_plugin returned nothing");
    return LoadedPlugin{plugin->info(), file, plugin};
  });
}

}  // namespace

Registry::Registry(const std::vector<std::filesystem::path>& folders) {
  for (const auto& folder : folders) Search(folder);
  if (const char* path = std::getenv("KINSHAPE_PLUGIN_PATH")) {
    for (const std::string& folder : Split(path, ':')) {
      if (!folder.empty()) Search(folder);
    }
  }
  Search(ShippedPluginFolder());
  std::vector<LoadedPlugin> solvers;
  for (LoadedPlugin& loaded : plugins_) {
    if (loaded.kind() == PluginKind::kSolver) solvers.push_back(loaded);
    if (loaded.kind() == PluginKind::kLaw)
      loaded.plugin = guarded_laws_.emplace_back(GuardLawPlugin(loaded)).get();
  }
  shaping_ = std::make_shared<ShapingPlugin>(
      solvers, Join({folders_.begin(), folders_.end()}));
  plugins_.push_back({shaping_->info(), {}, shaping_.get()});
}

void Registry::Search(const std::filesystem::path& folder) {
  std::error_code error;
  const auto resolved = std::filesystem::weakly_canonical(
      std::filesystem::absolute(folder, error), error);
  if (std::ranges::count(folders_, resolved) > 0) return;
  folders_.push_back(resolved);
  std::vector<std::filesystem::path> files;
  for (const auto& entry :
       std::filesystem::directory_iterator(resolved, error)) {
    if (entry.path().extension() == ".so") files.push_back(entry.path());
  }
  if (error) {
    problems_.push_back(
        fmt::format("the plugin folder {} cannot be read: {}; check the path",
                    folder.string(), error.message()));
  }
  std::ranges::sort(files);
  for (const auto& file : files) {
    try {
      Add(LoadPlugin(file));
    } catch (const std::exception& failure) {
      problems_.push_back(
          fmt::format("{} is skipped: {}", file.string(), failure.what()));
    }
  }
}

void Registry::Add(LoadedPlugin loaded) {
  const bool is_law = loaded.kind() == PluginKind::kLaw;
  if (is_law && Lowercase(loaded.info.name) == kShapingLaw)
    throw InputError("the law 'shaping' is built in; rename this one");
  for (const LoadedPlugin& earlier : plugins_) {
    // The same file may be reached by another path.
    if (earlier.plugin == loaded.plugin) return;
    // A system or a solver of an earlier release may have the name of a law.
    if (Lowercase(earlier.info.name) == Lowercase(loaded.info.name) &&
        is_law == (earlier.kind() == PluginKind::kLaw)) {
      throw InputError(fmt::format(
          "two plugins are named '{}', and {} was found first; rename or "
          "remove one",
          loaded.info.name, earlier.file.string()));
    }
  }
  plugins_.push_back(std::move(loaded));
}

const LoadedPlugin& Registry::Find(const std::string& name,
                                   std::optional<PluginKind> kind) const {
  std::vector<std::string> known;
  for (const LoadedPlugin& loaded : plugins_) {
    if (kind && loaded.kind() != kind) continue;
    if (Lowercase(loaded.info.name) == Lowercase(Trim(name))) return loaded;
    known.push_back(loaded.info.name);
  }
  const bool is_path =
      name.find('/') != std::string::npos || name.ends_with(".so");
  throw InputError(fmt::format(
      "no {}plugin is named '{}'; {}. Folders searched: {}. Add one with "
      "--plugin-path",
      kind ? Name(*kind) + std::string(" ") : "", Abbreviate(name),
      is_path ? "plugins are chosen by name, never by path"
              : Suggest(name, known),
      Join(std::vector<std::string>(folders_.begin(), folders_.end()))));
}

std::vector<const LoadedPlugin*> Registry::RankedSolvers() const {
  return shaping_->RankedSolvers();
}

}  // namespace kinshape
