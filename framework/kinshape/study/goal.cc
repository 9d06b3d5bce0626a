#include "kinshape/study/goal.h"

#include <algorithm>
#include <cmath>

#include "kinshape/scenario/value.h"
#include "kinshape/support/limits.h"

namespace kinshape {

void Performance::Add(const Summary& summary) {
  if (runs_++ == 0) worst_ = summary;
  for (std::size_t f = 0; f < summary.figures.size(); ++f) {
    for (std::size_t i = 0; i < summary.figures[f].values.size(); ++i) {
      const double value = summary.figures[f].values[i];
      double& worst = worst_.figures[f].values[i];
      if (std::isnan(value) || value > worst) worst = value;
    }
  }
  double lateness = summary.metric("settling_time").values[0];
  if (summary.status != Status::kCompleted) {
    lateness = duration_ * (3 - summary.end_time / duration_);
  } else if (!summary.settled()) {
    lateness = duration_ * (1 + summary.metric("final_error").values[0] /
                                    summary.metric("peak_error").values[0]);
  }
  settled_ += summary.settled() ? 1 : 0;
  completed_ += summary.status == Status::kCompleted ? 1 : 0;
  worst_lateness_ = std::max(worst_lateness_, lateness);
  total_lateness_ += lateness;
}

Goal::Goal(const Document& document, const SystemInfo& info, bool swing_up) {
  const bool path = static_cast<bool>(Value(document)["controller"]["path"]);
  const std::vector<std::string>& metrics = MetricNames(swing_up, path);
  const Value block = Value(document)["tune"]
                          .Required("tune: {minimize: settling_time}")
                          .WithKeys({"minimize", "maximize", "subject_to",
                                     "evaluations", "seed"});
  if (block["maximize"]) {
    if (block["minimize"])
      block["maximize"].Fail("give either minimize or maximize");
    objective = block["maximize"].Choice({kSettledShare, kRegionVolume}) == 0
                    ? kSettledShare
                    : kRegionVolume;
  } else {
    const Value metric = block["minimize"].Required("minimize: settling_time");
    if (metric.Text() == kSettledShare)
      metric.Fail("a larger share is better, so write maximize: settled_share");
    objective = metrics[metric.Choice(metrics)];
  }
  std::vector<std::string> bounded = metrics;
  const auto figures = {kDecayRate, "delay_margin", kLowerGainMargin,
                        kUpperGainMargin};
  bounded.insert(bounded.end(), figures.begin(), figures.end());
  bounded.emplace_back(kSettledShare);
  if (const Value share =
          block["subject_to"].WithKeys(bounded)[kSettledShare]) {
    least_settled_share = share.Number(Range::kNonNegative);
    if (least_settled_share > 1) share.Fail("a share is at most 1");
  }
  Document metrics_only = document;
  for (const std::string name : figures) {
    if (const Value bound = block["subject_to"][name])
      figure_bounds[name] = bound.Number(Range::kPositive);
    metrics_only.Erase("tune.subject_to." + name);
  }
  metrics_only.Erase("tune.subject_to.settled_share");
  bounds = ReadBounds(Value(metrics_only)["tune"]["subject_to"], info, swing_up,
                      path);
  if (block["evaluations"])
    evaluations = block["evaluations"].Whole(1, kMaxSweepRuns);
  if (block["seed"]) seed = block["seed"].Whole(0, kMaxSeed);
}

bool Goal::NeedsRuns() const {
  return objective != kRegionVolume || !bounds.empty() ||
         least_settled_share > 0;
}

double Goal::Objective(const Performance& performance) const {
  if (objective == kRegionVolume) return performance.figures.at(kRegionVolume);
  if (objective == kSettledShare) return performance.settled_share();
  const std::vector<double>& values =
      performance.worst().metric(objective).values;
  return *std::max_element(values.begin(), values.end());
}

double Goal::Violation(const Performance& performance, double margin) const {
  constexpr double kLeastViolation = 0.04;
  double violation = 0;
  for (const auto& [name, bound] : figure_bounds) {
    const double ratio = performance.figures.at(name) / bound;
    violation += std::max(
        0.0, margin + (name == kLowerGainMargin ? ratio - 1 : 1 - ratio));
  }
  if (!NeedsRuns()) return violation;
  violation += std::max(0.0, least_settled_share - performance.settled_share());
  // A run that breaks off has small metrics only because it is short.
  if (objective != kSettledShare && least_settled_share == 0)
    violation += 1 - performance.completed_share();
  for (const auto& [name, limits] : bounds) {
    const std::vector<double>& values = performance.worst().metric(name).values;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double limit = limits[std::min(i, limits.size() - 1)];
      const double value = name == "settling_time" && std::isnan(values[i])
                               ? performance.worst_lateness()
                               : values[i];
      const double excess =
          (value - limit) / (limit == 0 ? 1 : std::abs(limit)) +
          (limit == 0 ? 0 : margin);
      violation += std::isnan(values[i]) ? 1 : 0;
      violation += excess > 0 ? std::log1p(excess) : 0;
      // A bound of zero has no margin, so any excess must cost something.
      if (limit == 0 && excess > 0) violation += kLeastViolation;
      // A clipped input has the same peak however much is asked of it, so the
      // time that it is clipped for has to show the way back.
      if (name == "peak_input" && excess > 0)
        violation += std::log1p(
            100 * performance.worst().metric("time_saturated").values[0] /
            performance.duration());
    }
  }
  return violation;
}

double Goal::Cost(const Performance& performance, double margin) const {
  constexpr double kPenalty = 5;
  double cost = 0;
  if (objective == kSettledShare) {
    // The share moves in steps, so lateness breaks its ties.
    cost = -performance.settled_share() +
           0.02 * performance.mean_lateness() / performance.duration();
  } else if (objective == kRegionVolume) {
    cost = -std::log(performance.figures.at(kRegionVolume) + 1e-12);
  } else {
    const double value = objective == "settling_time"
                             ? performance.worst_lateness()
                             : Objective(performance);
    // asinh acts as a logarithm, but also takes zero and negative values.
    cost = std::isnan(value) ? 1e3 : std::asinh(1e12 * value);
  }
  const double violation = Violation(performance, margin);
  return cost + kPenalty * violation;
}

}  // namespace kinshape
