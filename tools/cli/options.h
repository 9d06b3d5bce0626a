// The command line, shared by the program and its helper programs.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape::cli {

inline constexpr int kExitDone = 0;
inline constexpr int kExitFailed = 1;
inline constexpr int kExitBadInput = 2;

struct Options {
  std::string command;
  std::vector<std::string> arguments;       // The positional ones.
  std::vector<std::filesystem::path> logs;  // Of a rig.
  std::filesystem::path out;
  std::vector<std::string> overrides;
  std::vector<std::filesystem::path> plugin_path;
  bool json = false;
  bool force = false;  // Overwrite what `out` holds.
  int jobs = 1;
  std::optional<long long> row;   // Selects one run of the sweep.
  std::vector<std::string> laws;  // For `compare`.

  // For `formulas`.
  bool latex = false;
  bool expand = false;
  // For `export`.
  std::string name;
  std::string precision = "double";
  bool excitation = false;
  bool fmu = false;
  bool arduino = false;
  bool no_titles = false;  // For `report`.
  // For `render`.
  bool plots = false;
  int width = 960;
  int height = 540;
  double fps = 30;
  double speed = 1;
  std::optional<double> time;  // The instant of a .png, or a video's end.
};

// Parses the command line, sets up messages, calls `first`, loads the plugins
// and calls `command`. Turns exceptions into a message and an exit status.
int Main(int argc, char** argv,
         const std::function<int(const Options&, Workbench&)>& command,
         void (*first)(const Options&, char**) = nullptr);

}  // namespace kinshape::cli
