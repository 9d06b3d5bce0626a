// Makes the model that values of the unknowns stand for.
#include "kinshape/fit/unknowns.h"

#include <algorithm>
#include <cmath>

#include "kinshape/experiment/drives.h"
#include "kinshape/host/guards.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/names.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

void SetChange(const Unknown& unknown, double value,
               std::vector<SceneEdit>& changes) {
  auto change = std::ranges::find_if(changes, [&](const SceneEdit& other) {
    return other.SetsTheSame(unknown.place);
  });
  if (change == changes.end()) {
    if (value == unknown.place.values[unknown.index]) return;
    change = changes.insert(change, unknown.place);
  }
  change->values[unknown.index] = value;
  if (unknown.twin >= 0) change->values[unknown.twin] = unknown.TwinOf(value);
}

// MuJoCo's law with its default solreffriction and solimpfriction.
DryFriction MujocoFriction(const Vector& along, double limit, double mobility) {
  constexpr double kLead = 0.95 * 0.02 / 2;
  constexpr double kImpedance = 0.9;
  return {along, limit, kImpedance / ((1 - kImpedance) * mobility * kLead),
          kLead};
}

// States and inputs of a natural size, which no log is needed for.
std::vector<Operation> NaturalOperations(const Experiment& experiment,
                                         const NaturalScale& scale) {
  const SystemInfo& info = experiment.info();
  Random random(27);
  const auto draw = [&](Vector sizes) {
    for (double& size : sizes) size *= random.Uniform(-1, 1);
    return sizes;
  };
  std::vector<Operation> operations(24);
  for (Operation& at : operations) {
    at = {experiment.scenario.target + draw(scale.position),
          draw(scale.frequency * scale.position),
          Clipped(experiment.limits.inputs, draw(scale.input))};
    for (int j = 0; j < info.input_count(); ++j) {
      if (info.inputs[j].drive)
        at.u[j] += info.inputs[j].drive->Feedback(at.q, at.v);
    }
  }
  return operations;
}

}  // namespace

double Unknown::ValueAt(double x) const {
  if (domain == Domain::kSameSign) return guess * std::exp(spread * x);
  return x <= LeastX() && x != 0 ? 0 : guess + spread * x;
}

double Unknown::RoundedAt(double x) const {
  return x == 0 ? guess : RoundToDigits(ValueAt(x), 6);
}

double Unknown::XAt(double value) const {
  return (domain == Domain::kSameSign ? std::log(value / guess)
                                      : value - guess) /
         spread;
}

double Unknown::LeastX() const {
  return domain == Domain::kNonNegative && spread > 0 ? -guess / spread
                                                      : -kInfinity;
}

std::vector<int> Unknowns::Fitted(std::optional<ParameterKind> kind) const {
  std::vector<int> fitted;
  for (int i = 0; i < size(); ++i) {
    if (list_[i].use == Unknown::Use::kFitted &&
        list_[i].kind == kind.value_or(list_[i].kind))
      fitted.push_back(i);
  }
  return fitted;
}

std::vector<int> Unknowns::Sturdy() const {
  std::vector<int> sturdy = Fitted();
  std::erase_if(sturdy, [&](int i) { return list_[i].delicate; });
  return sturdy;
}

Eigen::VectorXd Unknowns::Physical(Eigen::VectorXd x) const {
  for (int i = 0; i < size(); ++i) x[i] = std::max(x[i], list_[i].LeastX());
  return x;
}

SystemChoice Unknowns::ChoiceAt(const Eigen::VectorXd& x, bool rounded) const {
  const auto value_of = [&](int i) {
    return rounded ? list_[i].RoundedAt(x[i]) : list_[i].ValueAt(x[i]);
  };
  SystemChoice choice = choice_;
  SystemRequest& request = choice.request;
  if (request.typed) {
    Document document = experiment_.document;
    for (int i = 0; i < size(); ++i) {
      if (list_[i].kind == ParameterKind::kConstant)
        document.Set("constants." + list_[i].name, Node::Number(value_of(i)));
    }
    request.typed = ReadSystemChoice(document, registry_).request.typed;
  }
  for (int i = 0; i < size(); ++i) {
    const Unknown& unknown = list_[i];
    const double value = value_of(i);
    if (unknown.kind == ParameterKind::kParameter) {
      request.parameters[unknown.name] = value;
    } else if (unknown.kind == ParameterKind::kDamping) {
      request.typed->info.coordinates[unknown.index].damping = value;
    } else if (unknown.kind == ParameterKind::kScene && !IsIdle(i, x)) {
      SetChange(unknown, value, request.changes);
    } else if (unknown.kind == ParameterKind::kDrive) {
      std::ranges::find(choice.drives, unknown.place.name, &DriveChoice::input)
          ->numbers[unknown.place.attribute] = value;
    }
  }
  return choice;
}

RigModel Unknowns::ModelAt(const Eigen::VectorXd& x) const {
  SystemChoice choice = ChoiceAt(x);
  RigModel model;
  model.system = CreateSystem(registry_.Find(choice.plugin), choice.request);
  SystemInfo info = model.system->info();
  if (!choice.drives.empty()) {
    std::vector<MotorChange> changes;
    for (DriveChoice& drive : choice.drives)
      changes.push_back(FitDrive(*model.system, drive, info));
    model.system = Refit(model.system, info, changes);
  }
  Terms terms(info);
  model.system->Evaluate(Vector::Zero(info.joints()), terms);
  const int n = experiment_.info().joints();
  // It takes the velocities to those of the file's joints.
  Matrix spread = Matrix::Identity(n, n);
  if (experiment_.model.unreduced_system) {
    const SceneModel& scene = *experiment_.model.scene;
    spread = scene.reduction()->spread;
    model.system = Reduce(model.system, scene.base(), *scene.reduction());
    model.cross_damping =
        Times(spread.transpose(), Matrix(Damping(info).asDiagonal() * spread));
    model.cross_damping.diagonal().setZero();
  }
  model.damping = Damping(model.system->info());
  model.dead_zone.setZero(info.input_count());
  model.offset.setZero(n);
  model.log_offsets.setZero(n, logs_);
  for (int i = 0; i < size(); ++i) {
    const Unknown& unknown = list_[i];
    const double value = unknown.ValueAt(x[i]);
    if (value == 0) continue;
    if (unknown.kind == ParameterKind::kScene &&
        unknown.place.attribute == "friction") {
      const int j = PlaceOf(info.coordinates, unknown.place.name);
      model.friction.push_back(MujocoFriction(
          spread.row(j), value, InvertPositive(terms.inertia)(j, j)));
    } else if (unknown.kind == ParameterKind::kCoulomb) {
      // This ramp lacks as much of the full force as the plant's tanh does.
      const double ramp = 2 * std::numbers::ln2 *
                          experiment_.scenario.effects.friction_velocity;
      model.friction.push_back(
          {Vector::Unit(n, unknown.index), value, value / ramp, 0});
    } else if (unknown.kind == ParameterKind::kDeadZone) {
      model.dead_zone[unknown.index] = value;
    } else if (unknown.kind == ParameterKind::kLogOffset) {
      model.log_offsets(unknown.index, unknown.log) = value;
    } else if (unknown.kind == ParameterKind::kViscous) {
      model.damping[unknown.index] += value;
    } else if (unknown.kind == ParameterKind::kDelay) {
      model.delay = value;
    } else if (unknown.kind == ParameterKind::kForceDelay) {
      model.force_delay = value;
    } else if (unknown.kind == ParameterKind::kLeanDelay) {
      model.lean_delay = value;
    } else if (unknown.kind == ParameterKind::kOffset) {
      model.offset[unknown.index] = value;
    }
  }
  return model;
}

// Gives each unknown its spread, and finds those that no motion could show.
void Unknowns::Probe(double uncertainty) {
  const std::vector<Operation> operations =
      NaturalOperations(experiment_, scale_);
  const Eigen::VectorXd units =
      scale_.position.replicate(std::ssize(operations), 1);
  const auto respond = [&](const RigModel& model) -> Eigen::VectorXd {
    std::vector<Operation> moved = operations;
    for (Operation& at : moved) at.q -= model.offset;
    // A formula may have no value far from its target.
    return Accelerations(model, moved)
        .cwiseQuotient(units)
        .unaryExpr([](double a) { return std::isfinite(a) ? a : 0; });
  };
  const Eigen::VectorXd base = respond(ModelAt(Eigen::VectorXd::Zero(size())));
  for (int i = 0; i < size(); ++i) {
    Unknown& unknown = list_[i];
    // These come with a spread, and act only together with others or in time.
    if (unknown.spring >= 0 || !unknown.accelerates()) continue;
    const std::string& attribute = unknown.place.attribute;
    // Moments and servos' gains are guessed worse than masses, a torque better.
    const double share =
        uncertainty *
        (attribute == "inertia" || attribute == "kv" || attribute == "kp" ? 2
         : attribute == "gear" && std::abs(unknown.guess) == 1 ? 1.0 / 3
                                                               : 1);
    // Such a number may be far larger than its guess, which is often zero.
    const bool open =
        unknown.spread == 0 &&
        (unknown.domain == Unknown::Domain::kNonNegative || unknown.guess == 0);
    if (unknown.spread == 0)
      unknown.spread = unknown.domain == Unknown::Domain::kSameSign
                           ? share
                           : share * std::abs(unknown.guess);
    if (unknown.use != Unknown::Use::kFitted) continue;
    const double known = unknown.spread;
    constexpr double kStep = 1e-3;
    if (open) unknown.spread = 1e-5;
    const double effect =
        (respond(ModelAt(kStep * Eigen::VectorXd::Unit(size(), i))) - base)
            .norm() /
        (kStep * base.norm());
    if (!(effect > 1e-10)) {
      unknown.use = Unknown::Use::kWithoutEffect;
    } else if (open) {
      // This adds what would change the accelerations by a tenth.
      unknown.spread = known + 0.1 * unknown.spread / effect;
    }
  }
}

}  // namespace kinshape::fit
