#include <algorithm>
#include <fstream>

#include <gtest/gtest.h>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

TEST(Layers, IncludeOnlyThoseAboveThem) {
  const std::vector<std::string> layers{
      "sdk",  "support",  "shaping",    "control", "host", "plant",
      "loop", "scenario", "experiment", "study",   "fit",  "simulation"};
  const std::string prefix = "#include \"kinshape/";
  const std::filesystem::path root = SourceFolder() / "framework/kinshape";
  int includes = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(root)) {
    if (entry.path().extension() != ".h" && entry.path().extension() != ".cc")
      continue;
    const auto own = std::find(layers.begin(), layers.end(),
                               *entry.path().lexically_relative(root).begin());
    ASSERT_NE(own, layers.end()) << entry.path();
    std::ifstream file(entry.path());
    for (std::string line; std::getline(file, line);) {
      if (line.find("<mujoco/") != std::string::npos ||
          line.find("mujoco_api.h") != std::string::npos) {
        EXPECT_EQ(*own, "plant") << entry.path();
      }
      if (!line.starts_with(prefix)) continue;
      const std::string used = line.substr(
          prefix.size(), line.find('/', prefix.size()) - prefix.size());
      EXPECT_NE(std::find(layers.begin(), own + 1, used), own + 1)
          << entry.path() << " includes " << used;
      ++includes;
    }
  }
  EXPECT_GT(includes, 100);
}

}  // namespace
}  // namespace kinshape::testing
