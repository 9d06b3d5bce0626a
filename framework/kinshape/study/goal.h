// The `tune` block of a scenario, and how a design is scored against it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "kinshape/loop/summary.h"
#include "kinshape/scenario/scenario.h"

namespace kinshape {

// What a design is worth without a run, by name. It has what the goal asks for.
using DesignFigures = std::map<std::string, double>;

// How a design does over all its runs.
class Performance {
 public:
  explicit Performance(double duration) : duration_(duration) {}

  void Add(const Summary& summary);

  DesignFigures figures;

  // Each metric at its worst over the runs; null if it is null in any.
  const Summary& worst() const { return worst_; }
  double settled_share() const { return static_cast<double>(settled_) / runs_; }
  double completed_share() const {
    return static_cast<double>(completed_) / runs_;
  }

  // The settling time, continued past the duration for runs that do not settle,
  // so that a search can tell a near miss from a crash.
  double worst_lateness() const { return worst_lateness_; }
  double mean_lateness() const { return total_lateness_ / runs_; }
  double duration() const { return duration_; }

 private:
  double duration_;
  Summary worst_;
  int runs_ = 0;
  int settled_ = 0;
  int completed_ = 0;
  double worst_lateness_ = 0;
  double total_lateness_ = 0;
};

struct Goal {
  // Throws InputError.
  Goal(const Document& document, const SystemInfo& info, bool swing_up = false);

  // The objective; for a metric, its largest entry.
  double Objective(const Performance& performance) const;

  // Zero if every bound holds with `margin` to spare, as a share of the bound.
  double Violation(const Performance& performance, double margin) const;

  // Lower is better. Smooth enough to search on.
  double Cost(const Performance& performance, double margin) const;

  bool NeedsRuns() const;

  std::string
      objective;  // A metric to minimise, or one of the two to maximise.
  Bounds bounds;
  double least_settled_share = 0;
  // That on the lower gain margin is an upper bound, and the others are lower.
  DesignFigures figure_bounds;
  std::int64_t evaluations = 0;  // 0: as many as suit the problem.
  std::uint64_t seed = 0;
};

inline constexpr const char* kSettledShare = "settled_share";
inline constexpr const char* kRegionVolume = "region_volume";
inline constexpr const char* kDecayRate = "decay_rate";
inline constexpr const char* kLowerGainMargin = "lower_gain_margin";
inline constexpr const char* kUpperGainMargin = "upper_gain_margin";

}  // namespace kinshape
