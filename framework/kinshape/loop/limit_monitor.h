#pragma once

#include <string>
#include <vector>

#include "kinshape/loop/simulation.h"

namespace kinshape {

// Warns once of each obstacle, speed limit or output bound that a run meets,
// and of a base that loses its grip.
class LimitMonitor {
 public:
  explicit LimitMonitor(const Machine& plant);

  // `obstruction` is the plant's.
  void Observe(const Sample& sample, const std::string& obstruction,
               std::vector<std::string>& warnings);

  void ObserveFooting(double time, const Footing& footing,
                      std::vector<std::string>& warnings);

 private:
  // A joint's speed, as a sum of the velocities.
  struct Speed {
    std::string name;
    Vector shares;
    double limit;
  };

  const System* system_;
  // A bound is set to infinity once it has been warned of.
  std::vector<Output> outputs_;
  std::vector<double> output_values_;
  std::vector<Speed> speeds_;
  bool was_obstructed_ = false;
  bool has_slipped_ = false;
  bool has_lifted_ = false;
};

}  // namespace kinshape
