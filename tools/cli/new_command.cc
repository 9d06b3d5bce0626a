#include <algorithm>
#include <map>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "kinshape/host/locations.h"
#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

// The name goes into file names, CMake, YAML, XML and C++ as it is.
void RequireFreePluginName(const std::string& name, const Registry& registry) {
  constexpr std::size_t kLongest = 64;
  const std::string lower = Lowercase(name);
  if (name.empty() || name.size() > kLongest || lower[0] < 'a' ||
      lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") !=
          std::string::npos) {
    throw InputError(fmt::format(
        "'{}' cannot name a plugin; use up to {} of a-z, A-Z, 0-9, _ and -, "
        "starting with a letter, as in my_robot (--out chooses the folder)",
        Abbreviate(name), kLongest));
  }
  for (const LoadedPlugin& plugin : registry.plugins()) {
    if (Lowercase(plugin.info.name) == lower) {
      throw InputError(
          fmt::format("the name '{}' is taken by a {} {}; choose another", name,
                      Name(plugin.kind()),
                      plugin.file.empty() ? "that is built in"
                                          : "in " + plugin.file.string()));
    }
  }
}

// `text` with a backslash before each of the `special` characters.
std::string Backslashed(const std::string& text, std::string_view special) {
  std::string escaped;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

// Returns the text of each file of the new project, by file name.
std::map<std::string, std::string> FilledTemplate(const std::string& kind,
                                                  const std::string& name) {
  constexpr std::size_t kLargestFile = 1 << 20;
  std::map<std::string, std::string> files;
  for (const std::string& part : {std::string("project"), kind}) {
    const std::filesystem::path folder = DataFolder() / "templates" / part;
    if (!std::filesystem::exists(folder))
      throw InputError(folder.string() + " is missing; install kinshape again");
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      std::string text = ReadText(entry.path(), kLargestFile);
      boost::replace_all(text, "@NAME@", name);
      boost::replace_all(text, "@PREFIX@",
                         Backslashed(InstallPrefix().string(), "\\\"$"));
      files[boost::replace_first_copy(entry.path().filename().string(), "NAME",
                                      name)] = text;
    }
  }
  return files;
}

void RequireEmptyFolder(const std::filesystem::path& folder) {
  std::error_code error;
  if (std::filesystem::exists(folder, error) &&
      !(std::filesystem::is_directory(folder, error) &&
        std::filesystem::is_empty(folder, error))) {
    throw InputError(folder.string() +
                     " exists, and `new` never overwrites; choose another "
                     "name, or another folder with --out");
  }
}

}  // namespace

int NewCommand(const Options& options, const Registry& registry) {
  const std::string kind = Lowercase(options.arguments.at(0));
  const std::string& name = options.arguments.at(1);
  const std::vector<std::string> kinds{"system", "solver", "controller"};
  if (std::ranges::count(kinds, kind) == 0) {
    throw InputError(fmt::format("cannot make a '{}'; {}", Abbreviate(kind),
                                 Suggest(kind, kinds)));
  }
  RequireFreePluginName(name, registry);
  const auto files = FilledTemplate(kind, name);
  const std::filesystem::path folder =
      options.out.empty() ? std::filesystem::path(name) : options.out;
  RequireEmptyFolder(folder);
  OutputFiles outputs(/*overwrite=*/false);
  std::vector<std::string> written;
  for (const auto& [file, text] : files) {
    outputs.Add(folder / file, text);
    written.push_back(file);
  }
  outputs.Commit();

  if (options.json) {
    PrintJson({{"kind", kind},
               {"name", name},
               {"folder", folder.string()},
               {"files", written}});
    return kExitDone;
  }
  fmt::print(
      "Wrote {} in {}. To build, test and run it:\n\n"
      "  cd {}\n"
      "  cmake -S . -B build && cmake --build build\n"
      "  ctest --test-dir build\n"
      "  kinshape run scenario.yaml --plugin-path build\n",
      Join(written), folder.string(),
      Backslashed(folder.string(), " \\\"'`$&;|<>()*?[#!"));
  return kExitDone;
}

}  // namespace kinshape::cli
