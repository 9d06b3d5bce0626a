#include <algorithm>

#include <fmt/format.h>

#include "kinshape/design/checks/checks.h"
#include "kinshape/support/names.h"

namespace kinshape {

Finding CheckStart(const Law& law, const Vector& q) {
  Finding finding{.name = "start", .key = "initial.q", .check = Check::kStart};
  Control control;
  if (law.MakeController()->Evaluate(q, Vector::Zero(q.size()), control)) {
    finding.figure = control.shaped_energy;
    finding.message = "Vd at the start, which is inside the domain";
  } else {
    finding.verdict = Verdict::kFail;
    finding.message = fmt::format(
        "the start is outside the domain, where there is no controller ({}); "
        "set controller.swing_up: true, start nearer the target, or try "
        "controller.law: lqr, which has no edge",
        DescribeDomain(law, DomainExtent(law)).message);
  }
  return finding;
}

std::optional<Finding> CheckSpeedOnly(const Law& law) {
  const SystemInfo& info = law.system().info();
  const std::vector<int> joints = SpeedOnlyJoints(info);
  if (joints.empty()) return std::nullopt;
  Finding finding{
      .name = "speed_only",
      .evidence = Evidence::kSampled,
      .figure = 0,
      .message =
          "relative change of the input with the positions that do not matter",
      .key = "controller.speed_only"};
  const auto controller = law.local().MakeController();
  const Vector v = Vector::Constant(info.joints(), 0.01);
  Control here;
  Control there;
  for (const Vector& q : SampleConfigurations(law.target(), 4, 0.01)) {
    for (const int joint : joints) {
      if (!controller->Evaluate(q, v, here)) continue;
      const double change =
          controller->Evaluate(q + 10 * Vector::Unit(q.size(), joint), v, there)
              ? (there.u - here.u).norm() / here.u.norm()
              : kInfinity;
      finding.figure = std::max(finding.figure, change);
      if (change < 1e-4) continue;
      finding.Fail(fmt::format("the law depends on the position of '{}'",
                               info.coordinates[joint].name),
                   "take that position out of the design's formulas and of "
                   "controller.correction, or out of controller.speed_only");
    }
  }
  return finding;
}

Finding CheckPoles(const Law& law, double period) {
  if (!MeasuredGain(law).allFinite())
    return {"poles",
            Verdict::kFail,
            Evidence::kComputed,
            kNaN,
            "the law's domain does not hold the target and its surroundings; "
            "change the design",
            "controller",
            Check::kPoles};
  const auto poles = ClosedLoopPoles(law);
  double fastest = 0;
  for (const auto& pole : poles) fastest = std::max(fastest, std::abs(pole));
  Finding finding{.name = "poles",
                  .figure = poles[0].real(),
                  .message = "closed-loop poles: " + PolesText(poles),
                  .key = "controller",
                  .check = Check::kPoles};
  const SystemInfo& info = law.system().info();
  const std::string damped =
      QuotedNames(info.coordinates, FreeJointsWith(info, Damping(info)));
  if (!(finding.figure < -1e-10 * fastest)) {
    finding.Fail(
        finding.message + "; not all decay" +
            (damped.empty() ? ""
                            : " with the damping of " + damped + " included"),
        "change the design");
  } else if (fastest * period > 1 && law.local().design_period() == 0) {
    finding.Warn(
        finding.message,
        fmt::format("the fastest is too quick for steps of {:g} s, so lower "
                    "simulation.timestep and any control_period to {:.1g} s",
                    period, 0.3 / fastest));
  }
  return finding;
}

}  // namespace kinshape
