#include "kinshape/fit/excitation.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/fit/rig_log.h"
#include "kinshape/fit/settings.h"
#include "kinshape/fit/stretch.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/limits.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/model/poses.h"

namespace kinshape::fit {
namespace {

constexpr int kTones = 7;

Vector HangingRest(const Experiment& experiment) {
  RequireFittableBase(experiment);
  if (experiment.model.odometry() != nullptr) return experiment.scenario.target;
  const System& system = *experiment.model.system;
  const Vector& target = experiment.scenario.target;
  Vector rest = TurnOver(system, target, false).value_or(target);
  // The excitation's own spring holds a driven joint that would only drift.
  const Stance stance = StanceAt(system, rest);
  if (stance == Stance::kBalanced ||
      (stance == Stance::kNeutral && system.info().free_count() > 0)) {
    experiment.document.Fail(
        "system",
        "this machine has no rest at which it hangs, so it cannot be excited "
        "safely; record it under a controller, and fit that log");
  }
  return rest;
}

// It is tried in simulation, and its log is kept in memory.
void RequireUsableDuration(const Experiment& experiment,
                           const Excitation& made) {
  constexpr double kMostSteps = 1e8;
  const double steps = made.duration / experiment.scenario.simulation.timestep;
  if (steps > kMostSteps)
    experiment.document.Fail(
        "fit.excitation.duration",
        fmt::format("{:g} s is {:.3g} steps, more than the limit of {:g}; "
                    "shorten it or raise simulation.timestep",
                    made.duration, steps, kMostSteps));
  if (made.duration < kLeastRows * made.period)
    experiment.document.Fail(
        "fit.excitation.duration",
        fmt::format("this is too short for a log with a row every {:g} s; give "
                    "about twenty swings of the machine",
                    made.period));
}

void ChooseTravel(const Experiment& experiment, const Settings& settings,
                  const NaturalScale& scale, Excitation& made) {
  made.travel = made.stop = scale.position;
  for (int i = 0; i < made.rest.size(); ++i) {
    const Coordinate& joint = experiment.info().coordinates[i];
    const Interval& range = experiment.limits.joints[i];
    const double room = RoomAround(range, made.rest[i]);
    if (!(room > 0)) {
      experiment.document.Fail(
          "system", fmt::format("the machine would hang beyond the limits of "
                                "'{}', so it cannot be excited safely; record "
                                "it under a controller, and fit that log",
                                joint.name));
    }
    made.travel[i] =
        settings.travel
            ? (*settings.travel)[i]
            : std::min(0.35 * room,
                       joint.speed_only ? 100 : 0.5 * scale.position[i]);
    if (made.travel[i] > 0.5 * room) {
      experiment.document.Fail(
          "fit.excitation.travel",
          fmt::format("'{}' needs room to stop before its limit; give at most "
                      "{:.3g}",
                      joint.name, 0.5 * room));
    }
    // A balancer must stay nearly upright, and a wrong zero of its lean makes
    // it wander far.
    constexpr double kLargestLean = 0.12;
    if (made.balances && i == kLean && !settings.travel)
      made.travel[i] = kLargestLean;
    made.stop[i] = std::min(
        (made.balances && i < kLean ? 30 : 3) * made.travel[i], 0.75 * room);
  }
}

// A soft spring and a damper on the driven joints keep them from drifting. They
// are passive, so they need no good model.
void ChooseFeedback(const SystemInfo& info, const Linearization& model,
                    Excitation& made) {
  const int n = info.joints();
  const int m = info.input_count();
  const double soft = made.frequency / 2;
  const Matrix driven = Selection(model.driven_joints, n);
  const Matrix reach = Times(driven, model.inertia_inverse, model.input_matrix);
  const Matrix mass = Times(InvertBounded(reach), driven);
  made.bias = model.holding_input;
  made.by_start.setZero(m, n);
  made.kp = soft * soft * mass;
  made.kd = 1.4 * soft * mass;
  made.ks.setZero(m);
  for (int j = 0; j < m; ++j) {
    const std::optional<Drive>& drive = info.inputs[j].drive;
    if (!drive) continue;
    const int joint = drive->joint;
    made.bias[j] = drive->integrates ? 0 : made.bias[j] - drive->offset;
    const bool positions = drive->per_position != 0;
    const double braking = model.inertia_inverse(joint, joint) *
                           model.input_matrix(joint, j) * drive->per_speed;
    if (!positions && !drive->integrates && braking < 5 * made.frequency)
      continue;
    // A servo has a damper of its own.
    made.kp.row(j).setZero();
    made.kd.row(j).setZero();
    if (positions && !drive->integrates) {
      made.by_start(j, joint) = drive->per_position;
    } else if (positions || !drive->integrates) {
      made.kp(j, joint) =
          soft * (positions ? drive->per_position : drive->per_speed);
    } else {
      made.kp(j, joint) = soft * soft * drive->per_speed;
      made.ks[j] = 1.4 * soft;
    }
  }
}

// The amplitude of each joint for a tone of amplitude one on `input`.
Vector Response(const SystemInfo& info, const Linearization& model,
                const Excitation& made, int input, double rate) {
  using Complex = std::complex<double>;
  const Complex s(0, rate);
  const Eigen::Index n = info.joints();
  Eigen::MatrixXcd loop = s * s * model.inertia + model.stiffness;
  loop.diagonal() += s * model.damping;
  Eigen::VectorXcd force;
  for (int j = 0; j < info.input_count(); ++j) {
    // A controller commands the effort, whatever the drive is.
    const std::optional<Drive>& own = info.inputs[j].drive;
    const Drive* drive = own && !made.balances ? &*own : nullptr;
    const Complex filter =
        drive != nullptr && drive->integrates ? 1.0 / (s + made.ks[j]) : 1.0;
    Eigen::RowVectorXcd feedback =
        filter * (made.kp.row(j) + s * made.kd.row(j));
    if (drive != nullptr)
      feedback[drive->joint] += drive->per_position + s * drive->per_speed;
    for (int i = 0; i < n; ++i)
      loop.row(i) += model.input_matrix(i, j) * feedback;
    if (j == input) force = filter * model.input_matrix.col(j);
  }
  Eigen::MatrixXd parts(2 * n, 2 * n);
  parts << loop.real(), -loop.imag(), loop.imag(), loop.real();
  Eigen::VectorXd pushed(2 * n);
  pushed << force.real(), force.imag();
  return Times(PseudoInverse(parts), pushed).reshaped(n, 2).rowwise().norm();
}

// Each tone moves the machine about as far as the others. The highest move it
// less, since they would need too much force.
void ChooseTones(const Experiment& experiment, const Linearization& model,
                 Excitation& made) {
  const int m = experiment.info().input_count();
  const double lowest = 0.3 * made.frequency;
  const double highest = std::min(5 * made.frequency, 0.5 / made.period);
  made.rates.resize(m, kTones);
  made.amplitudes.resize(m, kTones);
  for (int j = 0; j < m; ++j) {
    for (int tone = 0; tone < kTones; ++tone) {
      const double rate =
          lowest *
          std::pow(highest / lowest, (tone * m + j) / (kTones * m - 1.0));
      const double reach = Response(experiment.info(), model, made, j, rate)
                               .cwiseQuotient(made.travel)
                               .maxCoeff();
      made.rates(j, tone) = rate;
      made.amplitudes(j, tone) =
          0.3 / (reach * std::max(1.0, std::pow(rate / made.frequency, 2) / 2));
    }
    const Interval& range = (made.balances ? experiment.limits.inputs
                                           : experiment.limits.OfCommands())[j];
    const double room = made.by_start.row(j).isZero()
                            ? RoomAround(range, made.bias[j])
                            : kInfinity;
    made.highest_level = std::min(made.highest_level,
                                  0.5 * room / made.amplitudes.row(j).norm());
  }
  if (!(made.highest_level > 0) || !made.amplitudes.allFinite()) {
    experiment.document.Fail(
        "system",
        "at the hanging rest, an input has no room or no effect to one side; "
        "record the machine under a controller, and fit that log");
  }
}

}  // namespace

Excitation::Excitation(const Experiment& experiment)
    : balances(experiment.model.odometry() != nullptr),
      rest(HangingRest(experiment)),
      period(experiment.scenario.simulation.InputPeriod()) {
  const Settings settings(experiment);
  const Linearization model(*experiment.model.system, rest);
  const NaturalScale scale(experiment.info(), model);
  frequency = scale.frequency;
  duration = settings.duration.value_or(
      std::clamp(5 * std::round(30 / frequency), 15.0, 120.0));
  RequireUsableDuration(experiment, *this);
  ChooseTravel(experiment, settings, scale, *this);
  ChooseFeedback(experiment.info(), model, *this);
  if (balances) {
    const Eigen::MatrixXd gain = MeasuredGain(experiment.laws[0]->local());
    kp = gain.leftCols(rest.size());
    kd = gain.rightCols(rest.size());
  }
  ChooseTones(experiment, model, *this);
}

}  // namespace kinshape::fit
