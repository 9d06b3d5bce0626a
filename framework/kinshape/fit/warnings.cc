#include "kinshape/fit/warnings.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/names.h"

namespace kinshape::fit {
namespace {

void WarnOfInputs(const Experiment& experiment, const RigLog& log,
                  std::vector<std::string>& warnings) {
  for (int j = 0; j < log.u.rows(); ++j) {
    const Interval& range = experiment.limits.OfCommands()[j];
    const double slack = 0.02 * (range.upper - range.lower);
    const auto beyond = (log.u.row(j).array() < range.lower - slack).count() +
                        (log.u.row(j).array() > range.upper + slack).count();
    if (100 * beyond < log.u.cols()) continue;
    const std::string quantity = "u_" + experiment.info().inputs[j].name;
    warnings.push_back(fmt::format(
        "{}: {} % of the column '{}' is beyond the input's limits, and was "
        "clipped; if it is in another unit, give fit.columns.{} a scale",
        log.file, 100 * beyond / log.u.cols(),
        log.sources.contains(quantity) ? log.sources.at(quantity).column : "",
        quantity));
  }
}

void WarnOfLittleMotion(const Unknowns& unknowns,
                        const std::vector<Stretch>& stretches,
                        std::vector<std::string>& warnings) {
  // A swing bends a stretch by about 6 % of its amplitude. In a third of the
  // stretches that should be this many times the noise, and this many natural
  // units.
  constexpr double kLeastOverNoise = 2;
  constexpr double kLeastBend = 0.0005;
  std::vector<int> joints;
  for (int i = 0; i < stretches[0].q.rows(); ++i) {
    const auto moves = [&](const Stretch& one) {
      return Detrended(one.time, one.q.row(i)).norm() /
                 std::sqrt(one.q.cols()) >
             std::max(kLeastOverNoise * one.noise[i],
                      kLeastBend * unknowns.scale().position[i]);
    };
    if (3 * std::ranges::count_if(stretches, moves) < std::ssize(stretches))
      joints.push_back(i);
  }
  if (joints.empty()) return;
  warnings.push_back(fmt::format(
      "the logs hold little motion of {}, so the fit may be far off; record "
      "larger and faster swings",
      QuotedNames(unknowns.experiment().info().coordinates, joints)));
}

void WarnOfEarlyMotion(const Estimate& delay, const Experiment& experiment,
                       std::vector<std::string>& warnings) {
  // Less than half a period is within what a rough model explains.
  if (delay.value > -experiment.scenario.simulation.InputPeriod() / 2) return;
  warnings.push_back(fmt::format(
      "the best delay is negative, {:.2g} s, so the result has none; log each "
      "input in the row of the readings that it was computed from, and not in "
      "a later one",
      delay.value));
}

}  // namespace

void WarnOfLogs(const Unknowns& unknowns, const std::vector<RigLog>& logs,
                const std::vector<Stretch>& stretches, Fit& fit) {
  for (const RigLog& log : logs) {
    for (const std::string& note : log.notes)
      fit.warnings.push_back(fmt::format("{}: {}", log.file, note));
    WarnOfInputs(unknowns.experiment(), log, fit.warnings);
  }
  WarnOfLittleMotion(unknowns, stretches, fit.warnings);
  for (const int i : unknowns.Fitted(ParameterKind::kDelay))
    WarnOfEarlyMotion(fit.estimates[i], unknowns.experiment(), fit.warnings);
}

}  // namespace kinshape::fit
