#pragma once

#include <string>
#include <utility>
#include <vector>

namespace kinshape {

enum class Status {
  kRunning,
  kCompleted,
  kLeftDomain,
  kDiverged,
  kInterrupted,
  kStopped  // By the watchdog, or by the fall of a balancer.
};

const char* Name(Status status);

// NaN stands for null: a run that does not settle has no settling time.
struct Metric {
  std::string name;
  std::string unit;
  std::vector<double> values;
  bool per_input = false;  // A list, even of one entry.
  bool applies = true;     // False if the law of the run has no such metric.
};

struct Summary {
  Status status = Status::kRunning;
  std::string reason;  // When and why a run stopped early.
  double end_time = 0;
  std::vector<Metric> figures;
  std::vector<std::string> warnings;
  bool far_from_target = false;  // A warning then says how far it ended.
  std::vector<double> settling_band = {};  // For each coordinate.

  // `name` is one of MetricNames().
  const Metric& metric(const std::string& name) const;
  // The name that 0.2.0 gave it.
  const Metric& figure(const std::string& name) const { return metric(name); }
  bool settled() const;
};

// Only a run with a swing-up has this metric.
inline constexpr const char* kSwingUpTime = "swing_up_time";

// Only a run with a path has this one.
inline constexpr const char* kTrackingError = "tracking_error";

const std::vector<std::string>& MetricNames(bool swing_up = false,
                                            bool path = false);

// Upper bounds on metrics of the summary: one number, or one for each entry.
using Bounds = std::vector<std::pair<std::string, std::vector<double>>>;

// One message for each bound that does not hold, or that the run did not last
// to meet.
std::vector<std::string> BrokenBounds(const Summary& summary,
                                      const Bounds& bounds);

// One message for each bound on a metric that the law of the run lacks. Such a
// bound is neither met nor broken.
std::vector<std::string> SkippedBounds(const Summary& summary,
                                       const Bounds& bounds);

// A run that broke off meets no expectation, however small its metrics.
bool MeetsExpectations(const Summary& summary, const Bounds& bounds);

}  // namespace kinshape
