#include <algorithm>
#include <fstream>
#include <regex>

#include <gmock/gmock.h>

#include "kinshape/support/files.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

// Calls `take` with each line of C or C++ under `folder`, the file's path
// within that, and the framework's header that the line includes, if any.
template <class Take>
void ForEachLine(const std::string& folder, const Take& take) {
  const std::string prefix = "#include \"kinshape/";
  const std::filesystem::path root = SourceFolder() / folder;
  int includes = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(root)) {
    if (entry.path().extension() != ".h" && entry.path().extension() != ".cc")
      continue;
    std::ifstream file(entry.path());
    for (std::string line; std::getline(file, line);) {
      const bool includes_one = line.starts_with(prefix);
      includes += includes_one ? 1 : 0;
      take(line, entry.path().lexically_relative(root).string(),
           includes_one
               ? line.substr(prefix.size(), line.rfind('"') - prefix.size())
               : "");
    }
  }
  EXPECT_GT(includes, 0) << folder;
}

// The planners use the stages of the controller's C, whose host calls them.
int LayerOf(const std::string& path) {
  const std::vector<std::string> layers{
      "sdk/",      "support/",    "math/",      "model/",    "shaping/",
      "symbolic/", "runtime/c99", "planning/",  "runtime/",  "host/",
      "design/",   "plant/",      "loop/",      "scenario/", "experiment/",
      "study/",    "fit/",        "simulation/"};
  const auto layer = std::ranges::find_if(
      layers, [&](const std::string& name) { return path.starts_with(name); });
  EXPECT_NE(layer, layers.end()) << path;
  return static_cast<int>(layer - layers.begin());
}

TEST(Layers, IncludeOnlyThoseAboveThem) {
  ForEachLine("framework/kinshape", [](const std::string& line,
                                       const std::string& file,
                                       const std::string& header) {
    if (line.find("<mujoco/") != std::string::npos ||
        header.ends_with("mujoco_api.h")) {
      EXPECT_TRUE(file.starts_with("plant/")) << file;
    }
    if (header.empty()) return;
    EXPECT_LE(LayerOf(header), LayerOf(file)) << file << " includes " << header;
  });
}

// With the order of the layers, this also rules out an indirect include and a
// forward declaration.
TEST(Layers, ThatDesignKnowNoScenarioNoPlantAndNoEffects) {
  for (const char* blind : {"design/", "planning/", "runtime/"}) {
    for (const char* truth : {"plant/", "loop/", "scenario/"})
      EXPECT_LT(LayerOf(blind), LayerOf(truth));
  }
  const std::regex forbidden(
      R"(\b(Scenario|Effects|Plant|RunSetup|Experiment|SceneModel)\b)");
  ForEachLine("framework/kinshape", [&](const std::string& line,
                                        const std::string& file,
                                        const std::string& /*header*/) {
    if (LayerOf(file) > LayerOf("design/")) return;
    EXPECT_FALSE(std::regex_search(line.substr(0, line.find("//")), forbidden))
        << file << ": " << line;
  });
}

TEST(Layers, OfShippedPluginsAreOpenToAnyPlugin) {
  const std::string manual =
      ReadText(SourceFolder() / "docs/embedding.md", 1 << 20);
  for (const char* folder : {"plugins", "tools/templates"}) {
    ForEachLine(folder, [&](const std::string& line, const std::string& file,
                            const std::string& header) {
      EXPECT_THAT(line, ::testing::Not(::testing::HasSubstr("<mujoco/")))
          << file;
      if (header.empty() || header.starts_with("sdk/")) return;
      EXPECT_NE(manual.find("| `" + header + "` |"), std::string::npos)
          << file << " includes " << header;
    });
  }
}

}  // namespace
}  // namespace kinshape::testing
