#include "kinshape/loop/summary.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include <fmt/format.h>

#include "kinshape/loop/metrics.h"
#include "kinshape/support/names.h"

namespace kinshape {

const char* Name(Status status) {
  constexpr std::array kNames{"running",  "completed",   "left_domain",
                              "diverged", "interrupted", "stopped"};
  return kNames.at(static_cast<std::size_t>(status));
}

const Metric& Summary::metric(const std::string& name) const {
  for (const Metric& candidate : figures) {
    if (candidate.name == name) return candidate;
  }
  throw std::out_of_range("no figure is named " + name);
}

bool Summary::settled() const {
  return !std::isnan(metric("settling_time").values[0]);
}

const std::vector<std::string>& MetricNames(bool swing_up, bool path) {
  const auto list = [](bool swing_up, bool path) {
    MetricsRecorder recorder(SystemInfo(), true, swing_up);
    if (path) recorder.WatchPath({0}, 0);
    return NamesOf(recorder.All(Status::kRunning));
  };
  static const std::array kNames{list(false, false), list(true, false),
                                 list(false, true), list(true, true)};
  return kNames[(swing_up ? 1 : 0) + (path ? 2 : 0)];
}

std::vector<std::string> BrokenBounds(const Summary& summary,
                                      const Bounds& bounds) {
  std::vector<std::string> broken;
  for (const auto& [name, limits] : bounds) {
    if (!summary.metric(name).applies) continue;
    if (summary.status != Status::kCompleted &&
        summary.status != Status::kRunning) {
      broken.push_back(fmt::format(
          "{} cannot be judged, since the run broke off at t = {:g} s", name,
          summary.end_time));
      continue;
    }
    const Metric& metric = summary.metric(name);
    for (std::size_t i = 0; i < metric.values.size(); ++i) {
      const double limit = limits[std::min(i, limits.size() - 1)];
      if (metric.values[i] <= limit) continue;
      broken.push_back(
          fmt::format("{}{} is {}, and at most {:g} was expected", name,
                      metric.per_input ? fmt::format(".{}", i) : "",
                      std::isnan(metric.values[i])
                          ? "null"
                          : fmt::format("{:.6g}", metric.values[i]),
                      limit));
    }
  }
  return broken;
}

std::vector<std::string> SkippedBounds(const Summary& summary,
                                       const Bounds& bounds) {
  std::vector<std::string> skipped;
  for (const auto& bound : bounds) {
    if (!summary.metric(bound.first).applies)
      skipped.push_back(
          "the bound on " + bound.first +
          " is skipped, since only energy shaping has that metric");
  }
  return skipped;
}

bool MeetsExpectations(const Summary& summary, const Bounds& bounds) {
  return summary.status == Status::kCompleted &&
         BrokenBounds(summary, bounds).empty();
}

}  // namespace kinshape
