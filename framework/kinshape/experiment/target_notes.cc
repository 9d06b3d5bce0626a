#include "kinshape/experiment/target_notes.h"

#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/design/checks/checks.h"
#include "kinshape/model/poses.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::string PoseText(const Vector& q) {
  constexpr double kRounding = 1e-9;
  std::vector<std::string> entries;
  for (const double value : q) {
    if (std::abs(std::abs(value) - std::numbers::pi) < kRounding) {
      entries.emplace_back(value > 0 ? "pi" : "-pi");
    } else {
      entries.push_back(
          std::abs(value) < kRounding ? "0" : fmt::format("{:.11g}", value));
    }
  }
  return "[" + Join(entries) + "]";
}

// The same pose, with each hinge on a turn that its range holds, if it has one.
Vector WithinRanges(const Experiment& experiment, Vector q) {
  for (int i = 0; i < q.size(); ++i) {
    const Interval& range = experiment.limits.joints[i];
    const double other =
        q[i] + (q[i] > range.upper ? -2 : 2) * std::numbers::pi;
    if (experiment.info().coordinates[i].is_hinge() &&
        (q[i] < range.lower || q[i] > range.upper) && other > range.lower &&
        other < range.upper)
      q[i] = other;
  }
  return q;
}

OtherTarget Offer(const Experiment& experiment, const std::string& what,
                  Vector q) {
  const System& system = *experiment.model.system;
  if (CheckEquilibrium(system, q).verdict == Verdict::kFail)
    return {what + " is no equilibrium", {}};
  const Linearization model(system, q);
  if (!model.Controllable()) return {what + " cannot be stabilised", {}};
  const auto fits = [&](const Limits& limits) {
    return CheckTargetInLimits(system.info(), model, limits).verdict ==
           Verdict::kPass;
  };
  if (!fits({experiment.limits.inputs, std::vector<Interval>(q.size())}))
    return {what + " cannot be held within the input limits", {}};
  OtherTarget offer{what, {"controller.target=" + PoseText(q)}};
  if (!fits(experiment.limits)) {
    offer.what += ", which is on or past a joint limit";
    offer.settings.emplace_back("simulation.joint_limits=false");
  }
  return offer;
}

}  // namespace

TargetNotes DescribeTarget(const Experiment& experiment) {
  const System& system = *experiment.model.system;
  const Vector& target = experiment.scenario.target;
  TargetNotes notes{"neutral", "without feedback it would drift", {}};
  if (const Stance stance = StanceAt(system, target);
      stance == Stance::kHanging) {
    notes = {"hanging",
             "it is stable anyway, and the controller only damps it and sets "
             "its place",
             {}};
  } else if (stance == Stance::kBalanced) {
    notes = {"balanced", "without feedback it would fall", {}};
  }
  for (const bool upwards : {true, false}) {
    if (experiment.model.scene &&
        experiment.model.scene->base().has_free_joint())
      break;
    if (const auto other = TurnOver(system, target, upwards))
      notes.others.push_back(Offer(experiment, upwards ? "upright" : "hanging",
                                   WithinRanges(experiment, *other)));
  }
  if (!experiment.model.scene) return notes;
  for (const Keyframe& key : experiment.model.scene->Keyframes())
    notes.others.push_back(Offer(experiment, key.label, key.q));
  return notes;
}

}  // namespace kinshape
