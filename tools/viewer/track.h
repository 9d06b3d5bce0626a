#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/simulation.h"

namespace kinshape::viewer {

// The samples of a run, thinned so that any length fits in memory.
class Track {
 public:
  // Throws InputError if the folder's log is not of this machine.
  static Track Read(const std::filesystem::path& folder,
                    const SystemInfo& info);

  // Times must rise.
  void Add(const Sample& sample);

  std::span<const Sample> samples() const { return samples_; }
  double end_time() const { return samples_.back().time; }

  std::span<const Sample> Until(double time) const;
  // Interpolated between samples.
  Sample At(double time) const;

 private:
  std::vector<Sample> samples_;
  double spacing_ = 0.004;
};

// What a swing-up is doing at the last of these samples, and since when; empty
// if there is none.
std::string ModeText(std::span<const Sample> past);

// Whether a command's argument is a run's folder, to be replayed.
bool IsRunFolder(const std::filesystem::path& path);

}  // namespace kinshape::viewer
