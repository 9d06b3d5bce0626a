#include "kinshape/fit/fitted_sweep.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/model/mechanics.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

Node DrawnNumbers(const Unknowns& unknowns, const Fit& fit,
                  const Document& document) {
  const Stepping& stepping = unknowns.experiment().scenario.simulation;
  Node vary = Node::Map();
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    if (unknown.kind == ParameterKind::kForceDelay ||
        unknown.kind == ParameterKind::kLeanDelay ||
        unknown.kind == ParameterKind::kLogOffset ||
        unknowns.IsIdle(i, fit.x) ||
        !WhyConstantIsIdle(document,
                           PlantKey(unknown, unknowns.experiment().info()))
             .empty())
      continue;
    const auto value = [&](double x) {
      if (unknown.kind == ParameterKind::kDelay)
        return WholeDelay(unknown.ValueAt(x), stepping);
      // The rig's readings are corrected by the fitted offset.
      return unknown.ValueAt(x) - (unknown.kind == ParameterKind::kOffset
                                       ? unknown.ValueAt(fit.x[i])
                                       : 0);
    };
    if (unknown.use != Unknown::Use::kFitted ||
        std::ranges::all_of(fit.draws, [&](const Eigen::VectorXd& draw) {
          return value(draw[i]) == value(fit.x[i]);
        }))
      continue;
    const auto add = [&](const Unknown& entry, double factor) {
      std::vector<double> values(fit.draws.size());
      for (std::size_t draw = 0; draw < values.size(); ++draw)
        values[draw] = RoundToDigits(factor * value(fit.draws[draw][i]), 5);
      vary.Add(PlantKey(entry, unknowns.experiment().info()), Node::Map())
          .Add("draws", Node::Numbers(values));
    };
    add(unknown, 1);
    if (unknown.twin < 0) continue;
    Unknown twin = unknown;
    twin.index = unknown.twin;
    add(twin, unknown.TwinOf(1));
  }
  return vary;
}

// Steps by an irrational share of the range, so that any first few of the
// draws cover it.
Node EvenDraws(double from, double to, double step, std::size_t count) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i)
    values[i] = RoundToDigits(
        std::lerp(from, to, std::fmod(static_cast<double>(i) * step, 1)), 3);
  Node draws = Node::Map();
  draws.Add("draws", Node::Numbers(values));
  return draws;
}

// A sweep can only vary a push that the scenario has, so this adds one of no
// force. It lasts one natural time, and pushes each free joint.
void AddPush(const Unknowns& unknowns, const Fit& fit, Document& document,
             Node& vary) {
  constexpr double kStrongest =
      0.06;  // Of the force that holds a pendulum level.
  const Scenario& scenario = unknowns.experiment().scenario;
  const Stepping& stepping = scenario.simulation;
  const Linearization model(*unknowns.ModelAt(fit.x).system, scenario.target);
  const auto whole = [&](double time) {
    return Node::Number(
        stepping.Time(std::max<std::int64_t>(1, stepping.Steps(time))));
  };
  Node push = Node::Map();
  push.Add("time", whole(stepping.duration / 2));
  push.Add("duration", whole(1 / unknowns.scale().frequency));
  push.Add("force", Node::Numbers(std::vector<double>(model.joints())));
  Node pushes = Node::List();
  pushes.children = {push};
  pushes.comment = "the sweep gives this a force";
  document.Set("pushes", pushes);
  for (const int i : unknowns.experiment().info().FreeJoints()) {
    const double most = kStrongest * std::abs(model.stiffness(i, i)) *
                        unknowns.scale().position[i];
    vary.Add(fmt::format("pushes.0.force.{}", i),
             EvenDraws(most, -most, std::numbers::sqrt2, fit.draws.size()));
  }
}

}  // namespace

std::string PlantKey(const Unknown& unknown, const SystemInfo& info) {
  const SceneEdit& place = unknown.place;
  const std::string entry = "." + std::to_string(unknown.index);
  switch (unknown.kind) {
    case ParameterKind::kParameter:
      return "plant.parameters." + unknown.name;
    case ParameterKind::kConstant:
      return "plant.constants." + unknown.name;
    case ParameterKind::kDamping:
      return fmt::format("plant.joints.{}.damping",
                         info.coordinates[unknown.index].name);
    case ParameterKind::kViscous:
      return "plant.viscous_friction" + entry;
    case ParameterKind::kCoulomb:
      return "plant.coulomb_friction" + entry;
    case ParameterKind::kDelay:
      return "actuators.delay";
    case ParameterKind::kDeadZone:
      return "actuators.dead_zone" + entry;
    case ParameterKind::kOffset:
      return "sensors.position_offset" + entry;
    default:
      return fmt::format("plant.{}.{}.{}{}", place.element, place.name,
                         place.attribute, place.values.size() > 1 ? entry : "");
  }
}

double WholeDelay(double delay, const Stepping& stepping) {
  return stepping.Time(stepping.Steps(std::max(delay, 0.0)));
}

void AddSweep(const Unknowns& unknowns, const Fit& fit, Document& document) {
  constexpr double kWeakestSupply = 0.8;
  const Experiment& experiment = unknowns.experiment();
  Node vary = DrawnNumbers(unknowns, fit, document);
  for (int j = 0; j < experiment.info().input_count(); ++j) {
    if (IsServo(experiment.info().inputs[j])) continue;
    vary.Add(fmt::format("actuators.gain.{}", j),
             EvenDraws(kWeakestSupply, 1, std::numbers::phi, fit.draws.size()));
  }
  if (std::ranges::all_of(
          experiment.scenario.effects.pushes,
          [](const Push& push) { return push.force.isZero(0); }))
    AddPush(unknowns, fit, document, vary);
  Node sweep = Node::Map();
  sweep.comment =
      "machines that explain the logs, with a weak supply and a push";
  sweep.Add("samples", Node::Number(static_cast<double>(fit.draws.size())));
  // Under dry friction a machine sways for ever, so it counts as settled while
  // it stays up, and within these many natural units of its target.
  constexpr double kFreeBand = 0.25;
  constexpr double kDrivenBand = 1.5;
  std::vector<double> band(experiment.info().joints());
  for (int i = 0; i < std::ssize(band); ++i)
    band[i] =
        RoundToDigits((experiment.info().IsFree(i) ? kFreeBand : kDrivenBand) *
                          unknowns.scale().position[i],
                      2);
  if (!experiment.scenario.simulation.settling_band)
    sweep.Add("settling_band", Node::Numbers(band));
  sweep.Add("vary", vary);
  document.Set("sweep", sweep);
}

}  // namespace kinshape::fit
