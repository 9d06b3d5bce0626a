#include "kinshape/runtime/messages.h"

#include <fmt/format.h>

#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {

std::string DescribeFault(const SystemInfo& info, bool shared, int cause,
                          int part) {
  if (shared &&
      (cause == runtime::kReversedMotor || cause == runtime::kDeadMotor))
    return fmt::format(
        "the net force of the motors on '{}' seems to {}; check the power and "
        "the sign of each motor, and the encoder",
        info.inputs[part].name,
        cause == runtime::kDeadMotor ? "have no effect" : "be reversed");
  switch (cause) {
    case runtime::kNoFault:
      return {};
    case runtime::kReversedMotor:
      return fmt::format(
          "the motor '{}' seems to be reversed; swap its leads, or the sign of "
          "that input",
          info.inputs[part].name);
    case runtime::kReversedEncoder:
      return fmt::format(
          "the encoder of '{}' seems to be reversed; swap its channels, or the "
          "sign of that reading",
          info.coordinates[part].name);
    case runtime::kWrongZero:
      return fmt::format(
          "the zero of '{}' seems to be taken at the wrong end; add pi to that "
          "reading",
          info.coordinates[part].name);
    case runtime::kDeadSensor:
      return fmt::format(
          "the reading of '{}' does not change; check for a dead sensor or a "
          "jammed joint",
          info.coordinates[part].name);
    case runtime::kDeadMotor:
      return fmt::format(
          "the motor '{}' seems to have no effect, or its motion is not read; "
          "check its power, its dead zone and its encoder",
          info.inputs[part].name);
    case runtime::kGaveUp:
      return fmt::format(
          "{} swing-ups in a row have failed; check the model's numbers and "
          "the motor's strength",
          int{runtime::kMostAttempts});
    default:
      return "the machine does not respond as the model does, and no single "
             "mistake explains it; check the model's numbers, the signs and "
             "the units";
  }
}

std::string ExplainRefusedTarget(const SystemInfo& info,
                                 const runtime::Parameters& parameters,
                                 int code, const Vector& q) {
  if (code == runtime::kBadMeasurement)
    return "give a finite number, under a million, for each of " +
           Join(NamesOf(info.coordinates));
  if (code == runtime::kBetweenEquilibria)
    return "the machine is on a planned motion away from its equilibrium; wait "
           "for its end";
  const runtime::LiveTargetParameters& p = parameters.live_target;
  Vector offset(q.size());
  runtime::Subtract(&parameters.machine, q.data(), parameters.machine.target,
                    offset.data());
  std::vector<int> cyclic;
  int worst = 0;
  for (int i = 0; i < q.size(); ++i) {
    const Coordinate& joint = info.coordinates[i];
    if (code == runtime::kBeyondLimits && p.cyclic[i] &&
        (q[i] < p.lowest[i] || q[i] > p.highest[i]))
      return fmt::format(
          "'{}' could not stop at {} inside the machine's limits; give a "
          "target from {:.4g} to {:.4g}",
          joint.name, AmountOf(joint, q[i]), p.lowest[i], p.highest[i]);
    if (p.cyclic[i]) cyclic.push_back(i);
    offset[i] =
        p.cyclic[i] ? 0 : std::abs(offset[i]) / parameters.machine.q_unit[i];
    if (offset[i] > offset[worst]) worst = i;
  }
  return fmt::format(
      "the machine's equations depend on '{}', so another target for it than "
      "{} needs another design; use controller.target or controller.schedule. "
      "{}",
      info.coordinates[worst].name,
      AmountOf(info.coordinates[worst], parameters.machine.target[worst]),
      cyclic.empty()
          ? "No coordinate of this machine takes a live target"
          : "A live target may move " + QuotedNames(info.coordinates, cyclic));
}

}  // namespace kinshape
