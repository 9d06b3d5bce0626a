#pragma once

#include <span>
#include <string>
#include <vector>

#include "kinshape/loop/simulation.h"

namespace kinshape::viewer {

// The samples of a run, thinned so that any length fits in memory.
class History {
 public:
  // Samples must be added in order of time.
  void Add(const Sample& sample);

  std::span<const Sample> samples() const { return samples_; }
  double end_time() const { return samples_.back().time; }

  std::span<const Sample> Until(double time) const;
  // Interpolates q and u linearly between samples.
  Sample At(double time) const;

 private:
  std::vector<Sample> samples_;
  double spacing_ = 0.004;
};

// Says which mode the swing-up is in at the last sample, and since when.
// Returns "" without a swing-up.
std::string ModeText(std::span<const Sample> past);

}  // namespace kinshape::viewer
