#include <algorithm>

#include <fmt/format.h>

#include "kinshape/planning/search.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr const char* kLiftJointLimit =
    "widen it, or set simulation.joint_limits: false";
constexpr const char* kLiftObstacle =
    "make room, or switch it off with simulation.contacts or "
    "simulation.joint_limits";

template <class Named>
std::string LimitText(const char* kind, const Named& item,
                      const Interval& range) {
  return fmt::format("the {} limit of '{}', {}", kind, item.name,
                     Trim(fmt::format("from {:.4g} to {:.4g} {}", range.lower,
                                      range.upper, item.unit)));
}

// Finds the value that exceeds its range most, relative to the range's width.
struct Overrun {
  int index = -1;
  double value = 0;
  double share = -kInfinity;

  void Observe(const std::vector<Interval>& ranges, const Vector& values) {
    for (int i = 0; i < values.size(); ++i) {
      const Interval& range = ranges[i];
      const double beyond =
          std::max(values[i] - range.upper, range.lower - values[i]) /
          std::min(range.upper - range.lower, 1e6);
      if (beyond > share) *this = {i, values[i], beyond};
    }
  }
};

}  // namespace

std::string ExplainBlockedRest(const Planner& planner, const Vector& rest) {
  const MotionTask& task = planner.task;
  const auto explain = [&](const std::string& limit, const char* fix) {
    return fmt::format(
        "there is no swing-up, as the machine cannot hang at {}. The active "
        "constraint is "
        "{}; {}",
        ShortList(Span(rest), 4), limit, fix);
  };
  for (int i = 0; i < rest.size(); ++i) {
    if (const Interval& range = task.limits.joints[i];
        !(rest[i] > range.lower && rest[i] < range.upper))
      return explain(
          LimitText("joint", task.system->info().coordinates[i], range),
          kLiftJointLimit);
  }
  const std::string met = planner.obstacles ? planner.obstacles(rest) : "";
  return met.empty() ? met : explain(met, kLiftObstacle);
}

std::string ExplainFailedSearch(const Planner& planner, const Vector& rest) {
  const MotionTask& task = planner.task;
  const SystemInfo& info = task.system->info();
  const Limits& limits = task.limits;
  const Limits none{std::vector<Interval>(limits.inputs.size()),
                    std::vector<Interval>(limits.joints.size())};
  Overrun input;
  Overrun joint;
  Overrun speed;
  std::string met;
  const auto found_with = [&](const Limits& kept, bool obstacles) {
    const MotionTask eased(task.system, task.target(), kept, task.period, {});
    const Calming calming(eased, rest);
    const std::optional<Motion> motion =
        Planner{eased, obstacles ? planner.obstacles : nullptr,
                planner.parallel}
            .Search(calming);
    if (!motion) return false;
    Walk(eased, *motion, [&](const MotionPoint& point, const Vector& u) {
      const Vector& q = point.q;
      input.Observe(limits.inputs, u);
      joint.Observe(limits.joints, q);
      if (!limits.speeds.empty()) speed.Observe(limits.speeds, point.v);
      if (met.empty() && planner.obstacles) met = planner.obstacles(q);
    });
    return true;
  };
  // A geared motor's control has no physical unit, so its force is given too.
  const auto force_text = [&] {
    int at = 0;
    const double force =
        (input.value * task.model.input_matrix.col(input.index))
            .cwiseAbs()
            .maxCoeff(&at);
    return !info.inputs[input.index].unit.empty() &&
                   !info.inputs[input.index].drive
               ? ""
               : fmt::format(" ({:.3g} {} on '{}')", force,
                             ForceUnit(info.coordinates[at]),
                             info.coordinates[at].name);
  };
  const auto input_text = [&] {
    if (info.inputs[input.index].drive)
      return fmt::format(
          "the force limit of '{}': without it, the cheapest plan takes "
          "more{}. Raise it",
          info.inputs[input.index].name, force_text());
    return fmt::format(
        "{}: without it, the cheapest plan takes {}. Raise it",
        LimitText("input", info.inputs[input.index],
                  limits.inputs[input.index]),
        AmountOf(info.inputs[input.index], input.value) + force_text());
  };
  const auto joint_text = [&] {
    return fmt::format("{}: without it, the cheapest plan goes to {}; {}",
                       LimitText("joint", info.coordinates[joint.index],
                                 limits.joints[joint.index]),
                       AmountOf(info.coordinates[joint.index], joint.value),
                       kLiftJointLimit);
  };
  const std::string opening =
      "no swing-up was found, which does not prove that there is none. ";
  if (!limits.speeds.empty() &&
      found_with({limits.inputs, limits.joints, limits.drives}, true))
    return fmt::format(
        "{}The active constraint is the speed limit of '{}', {:.4g}: without "
        "it, the cheapest plan reaches {:.4g}; {}",
        opening, info.coordinates[speed.index].name,
        limits.speeds[speed.index].upper, std::abs(speed.value),
        kLiftJointLimit);
  for (std::size_t i = 0; i < limits.drives.size(); ++i) {
    Limits eased = limits;
    eased.drives[i].range = {};
    const DriveLimit& limit = limits.drives[i];
    if (!found_with(eased, true)) continue;
    return fmt::format(
        "{}The active constraint is the limit on the command of '{}', from "
        "{:.4g} to {:.4g}; raise it",
        opening, info.inputs[limit.input].name, limit.range.lower,
        limit.range.upper);
  }
  if (AnyBounded(limits.inputs) &&
      found_with({none.inputs, limits.joints}, true))
    return opening + "The active constraint is " + input_text();
  if (AnyBounded(limits.joints) &&
      found_with({limits.inputs, none.joints, limits.drives}, true))
    return opening + "The active constraint is " + joint_text();
  if (planner.obstacles && found_with(limits, false) && !met.empty())
    return fmt::format("{}The active constraint is {}; {}", opening, met,
                       kLiftObstacle);
  if (AnyBounded(limits.inputs) && AnyBounded(limits.joints) &&
      found_with(none, false))
    return fmt::format(
        "{}Two constraints are active. One is {}. The other is {}", opening,
        input_text(), joint_text());
  return opening +
         fmt::format(
             "No constraint is active, as there was none without them either; "
             "{}",
             task.period * task.scale.frequency > 0.03
                 ? fmt::format(
                       "the input is held for {:g} s, so try a shorter period",
                       task.period)
                 : "check the model's damping and friction, or try other "
                   "weights under controller.swing_up");
}

}  // namespace kinshape
