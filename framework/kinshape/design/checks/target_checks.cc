// Whether the machine can rest at a target at all.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/design/checks/checks.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {

Finding CheckEquilibrium(const System& system, Vector& target) {
  constexpr double kNear = 0.02;
  const double force = std::abs(UnbalancedForce(system, target));
  Finding finding{.name = "equilibrium",
                  .figure = force,
                  .message = "force at the target that no input can balance",
                  .key = "controller.target",
                  .check = Check::kEquilibrium};
  const std::optional<Vector> nearest = NearestEquilibrium(system, target);
  const double distance =
      nearest ? (*nearest - target).cwiseAbs().maxCoeff() : kInfinity;
  if (distance > kNear) {
    const SystemInfo& info = system.info();
    int worst = 0;
    const double largest =
        UnbalancedForces(system, target).cwiseAbs().maxCoeff(&worst);
    const Coordinate& joint = info.coordinates[info.FreeJoints()[worst]];
    finding.Fail(
        fmt::format(
            "the target is not an equilibrium: a force of {:.3g} {} acts "
            "on the free joint '{}' and no input can balance it",
            largest, ForceUnit(joint), joint.name),
        nearest ? "the nearest equilibrium is " + ShortList(Span(*nearest), 8)
                : "no equilibrium was found nearby, so check the model and "
                  "choose another target");
    return finding;
  }
  if (distance > 1e-9) {
    finding.verdict = Verdict::kWarn;
    finding.message = fmt::format(
        "the target {} is not quite an equilibrium, so it was moved by {:.3g} "
        "to {}",
        ShortList(Span(target), 8), distance, ShortList(Span(*nearest), 8));
  }
  target = *nearest;
  return finding;
}

Finding CheckTargetInLimits(const SystemInfo& info, const Linearization& model,
                            const Limits& limits) {
  Finding finding{
      .name = "limits",
      .figure = kInfinity,
      .message = "least room from the target to a joint or input limit",
      .key = "controller.target"};
  const auto room = [&](const Interval& range, double value) {
    const double nearest = std::min(value - range.lower, range.upper - value);
    finding.figure = std::min(finding.figure, nearest);
    return nearest;
  };
  for (int i = 0; i < info.joints(); ++i) {
    const Interval& range = limits.joints[i];
    if (room(range, model.target[i]) >
        std::min(1e-3, 1e-3 * (range.upper - range.lower)))
      continue;
    finding.Fail(
        fmt::format("the target {:.8g} of '{}' lies on or past its joint limit "
                    "[{:.8g}, {:.8g}]",
                    model.target[i], info.coordinates[i].name, range.lower,
                    range.upper),
        "choose another target, or set simulation.joint_limits: false");
  }
  for (int i = 0; i < info.input_count(); ++i) {
    const Interval& range = limits.inputs[i];
    if (room(range, model.holding_input[i]) > 0) continue;
    if (info.inputs[i].drive) {
      finding.Fail(
          fmt::format(
              "holding the target takes more force than the drive of '{}' has",
              info.inputs[i].name),
          "raise its limit or choose another target");
      continue;
    }
    finding.Fail(
        fmt::format("holding the target takes {}, which is not inside the "
                    "limits of input '{}', [{:.6g}, {:.6g}]",
                    AmountOf(info.inputs[i], model.holding_input[i]),
                    info.inputs[i].name, range.lower, range.upper),
        "raise the limit or choose another target");
  }
  const Vector still = Vector::Zero(info.joints());
  for (const DriveLimit& limit : limits.drives) {
    const double needed =
        limit.At(model.target, still, still, model.holding_input);
    if (room(limit.range, needed) > 0) continue;
    finding.Fail(fmt::format("holding the target takes a setpoint of {:.6g}, "
                             "which is not inside the "
                             "limits of input '{}', [{:.6g}, {:.6g}]",
                             needed, info.inputs[limit.input].name,
                             limit.range.lower, limit.range.upper),
                 "raise the limit or choose another target");
  }
  return finding;
}

std::optional<Finding> CheckOutputs(const System& system,
                                    const Linearization& model) {
  const std::vector<Output>& outputs = system.info().outputs;
  if (std::ranges::count(outputs, -kInfinity, &Output::minimum) ==
      std::ssize(outputs))
    return std::nullopt;
  std::vector<double> values(outputs.size());
  system.Outputs(model.target, Vector::Zero(model.joints()),
                 model.holding_input, values.data());
  Finding finding{
      .name = "outputs",
      .figure = kInfinity,
      .message = "least room from an output at the target to its minimum",
      .key = "controller.target"};
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const Output& output = outputs[i];
    if (output.minimum == -kInfinity) continue;
    finding.figure = std::min(finding.figure, values[i] - output.minimum);
    if (std::isfinite(values[i]) &&
        values[i] >= output.minimum - 1e-9 * model.holding_input.norm())
      continue;
    finding.Fail(
        fmt::format("at the target {} is {:.4g} {}, and must be finite and at "
                    "least {:g}{}",
                    output.name, values[i], output.unit, output.minimum,
                    output.warning.empty() ? "" : ": " + output.warning),
        "choose another target");
    break;
  }
  return finding;
}

}  // namespace kinshape
