// How the runs of a sweep are judged alike.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/simulation.h"

namespace kinshape {

// The widest of the settling bands that these variants of `base` would have
// alone. Returns nullopt if they have the same one anyway.
std::optional<Vector> CommonBand(const Experiment& base,
                                 const std::vector<Scenario>& variants);

// Tells a run that only lacked the time to settle from one that fell, sticks or
// goes on swaying. It compares the last quarter of the run with the one before.
class ConvergenceWatch {
 public:
  explicit ConvergenceWatch(const RunSetup& setup);

  void Observe(const Sample& sample);

  bool StillConverging(const Summary& summary) const;

 private:
  double duration_;
  std::vector<int> free_hinges_;
  bool fallen_ = false;
  // The peaks of the two quarters.
  std::array<double, 2> squared_error_{};
  std::array<double, 2> energy_{};
};

}  // namespace kinshape
