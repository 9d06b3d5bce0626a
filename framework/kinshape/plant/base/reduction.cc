#include "kinshape/plant/base/reduction.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/limits.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/model/turns.h"

namespace kinshape {
namespace {

// Turns the first two entries about the vertical.
Vector Turned(Vector unreduced, double angle) {
  const double forward = unreduced[kForward];
  const double left = unreduced[kLeft];
  unreduced[kForward] = std::cos(angle) * forward - std::sin(angle) * left;
  unreduced[kLeft] = std::sin(angle) * forward + std::cos(angle) * left;
  return unreduced;
}

// A balancer's equations are the same wherever it stands and faces, so they
// are taken at its first place, with the wheels as drawn. That leaves out an
// unbalance of the wheels, and the forces that turning adds to driving.
class ReducedSystem final : public System {
 public:
  ReducedSystem(std::shared_ptr<const System> unreduced, const Base& base,
                const Reduction& reduction)
      : unreduced_(std::move(unreduced)),
        reduction_(reduction),
        to_pose_(reduction.spread) {
    const SystemInfo& all = unreduced_->info();
    info_.coordinates = reduction_.coordinates;
    info_.inputs = all.inputs;
    for (int i = 0; i < info_.joints(); ++i)
      info_.coordinates[i].damping =
          reduction_.spread.col(i).cwiseAbs2().dot(Damping(all));
    for (Input& input : info_.inputs) {
      if (input.drive) Reduce(input);
    }
    if (base.kind == BaseKind::kRolling) {
      to_pose_.leftCols(kLean).setZero();
      to_pose_.row(kForward).setZero();
      for (int k = 0; info_.joints() == 3 && k < kLeans; ++k)
        Project(k * kFullTurn / kLeans * Vector::Unit(3, kLean),
                at_leans_.emplace_back(info_));
    }
    Terms terms(info_);
    Evaluate(Vector::Zero(info_.joints()), terms);
    for (const int joint : FreeJointsOf(terms.input_matrix))
      info_.MarkFree(joint);
  }

  const SystemInfo& info() const override { return info_; }
  SceneSource scene() const override { return unreduced_->scene(); }

  void Evaluate(const Vector& q, Terms& terms) const override {
    at_leans_.empty() ? Project(q, terms) : Interpolate(q[kLean], terms);
  }

 private:
  // With no other joints, a balancer's terms are sums of the sines and cosines
  // of once and twice its lean. So their values at five leans give them
  // exactly.
  static constexpr int kLeans = 5;
  void Interpolate(double lean, Terms& terms) const {
    terms.inertia.setZero();
    terms.input_matrix.setZero();
    terms.potential = 0;
    terms.potential_gradient.setZero();
    for (int i = 0; i < 3; ++i) terms.inertia_gradient[i].setZero();
    for (int k = 0; k < kLeans; ++k) {
      const double cosine = std::cos(lean - k * kFullTurn / kLeans);
      const double weight = (4 * cosine * cosine + 2 * cosine - 1) / kLeans;
      const Terms& known = at_leans_[k];
      terms.inertia += weight * known.inertia;
      terms.input_matrix += weight * known.input_matrix;
      terms.potential += weight * known.potential;
      terms.potential_gradient += weight * known.potential_gradient;
      terms.inertia_gradient[kLean] += weight * known.inertia_gradient[kLean];
    }
  }

  void Project(const Vector& q, Terms& terms) const {
    Terms all(unreduced_->info());
    unreduced_->Evaluate(reduction_.rest + to_pose_.lazyProduct(q), all);
    const Matrix& spread = reduction_.spread;
    const auto project = [&](const Matrix& right) -> Matrix {
      return spread.transpose().lazyProduct(right);
    };
    terms.inertia = project(all.inertia.lazyProduct(spread));
    terms.input_matrix = project(all.input_matrix);
    terms.potential = all.potential;
    terms.potential_gradient =
        to_pose_.transpose().lazyProduct(all.potential_gradient);
    for (int i = 0; i < q.size(); ++i) {
      terms.inertia_gradient[i].setZero();
      for (int j = 0; j < to_pose_.rows(); ++j) {
        if (to_pose_(j, i) != 0)
          terms.inertia_gradient[i] +=
              to_pose_(j, i) *
              project(all.inertia_gradient[j].lazyProduct(spread));
      }
    }
  }

  // A drive's joint may be a sum of two coordinates, as a wheel's angle is of
  // the travel and the heading.
  void Reduce(Input& input) const {
    Drive& drive = *input.drive;
    const Vector along = reduction_.spread.row(drive.joint);
    std::vector<int> parts;
    for (int i = 0; i < along.size(); ++i) {
      if (along[i] != 0) parts.push_back(i);
    }
    if (parts.empty() || parts.size() > 2)
      throw InputError("scene", "the joint of the servo '" + input.name +
                                    "' follows none of the others, or more "
                                    "than two; use a plain motor");
    drive.offset -= drive.per_position * reduction_.rest[drive.joint];
    drive.joint = parts[0];
    drive.per_position *= along[parts[0]];
    drive.per_speed *= along[parts[0]];
    if (parts.size() == 1) return;
    drive.other_joint = parts[1];
    drive.other_share = along[parts[1]] / along[parts[0]];
  }

  std::shared_ptr<const System> unreduced_;
  Reduction reduction_;
  SystemInfo info_;
  Matrix to_pose_;  // As `spread`, less the motions that change no equation.
  std::vector<Terms> at_leans_;
};

// Narrows the coordinate's range and speed to those of a joint that follows it.
void AddLimitsOf(const Coordinate& follower, double ratio, double offset,
                 Coordinate& kept) {
  Intersect(kept.range, Scaled({follower.range.lower - offset,
                                follower.range.upper - offset},
                               1 / ratio));
  kept.speed_limit =
      std::min(kept.speed_limit, follower.speed_limit / std::abs(ratio));
}

}  // namespace

Reduction::Reduction(const Base& base, const Couplings& couplings,
                     const SystemInfo& unreduced)
    : rest(Vector::Zero(unreduced.joints())),
      spread(Matrix::Zero(unreduced.joints(), unreduced.joints())),
      heads(base.kind == BaseKind::kRolling) {
  if (base.on_floor()) {
    rest.head<3>() = base.axes.transpose() * base.anchor;
    rest[kUp] = base.height;
  }
  const auto own_name = [&](const std::string& name) {
    return std::ranges::count(unreduced.coordinates, name, &Coordinate::name) ==
                   0
               ? name
               : "base_" + name;
  };
  const auto add = [&](int joint, double share, const Coordinate& coordinate) {
    spread(joint, std::ssize(coordinates)) = share;
    coordinates.push_back(coordinate);
  };
  const int held = base.on_floor() || base.corner
                       ? base.coordinates - (base.corner ? 2 : 1)
                       : 0;
  for (int i = 0; i < unreduced.joints(); ++i)
    (i < held || std::ranges::count(couplings.followers, i) > 0 ? hidden
                                                                : measured)
        .push_back(i);
  if (heads) {
    add(kForward, 1, {.name = own_name("travel"), .unit = "m"});
    add(kYaw, 1, {.name = own_name("heading"), .unit = "rad"});
    spread(kForward, kLean) = base.size;
    for (const Wheel& wheel : base.wheels) {
      if (std::ranges::count(hidden, wheel.coordinate) > 0)
        throw InputError("the wheel '" + wheel.name +
                         "' follows another joint, so the machine cannot "
                         "steer; remove that equality");
      spread(wheel.coordinate, kTravel) = wheel.sign / base.size;
      spread(wheel.coordinate, kHeading) = -wheel.sign * wheel.left / base.size;
    }
  }
  for (const PlanarWheel& wheel : couplings.wheels) {
    if (coordinates.empty() &&
        std::ranges::count(measured, wheel.coordinate) > 0)
      add(wheel.coordinate, 1 / wheel.travel,
          {.name = own_name("travel"), .unit = "m"});
  }
  for (const int i : measured) {
    if (!spread.row(i).isZero(0)) continue;
    add(i, 1, unreduced.coordinates[i]);
    if (i == kPitch && base.on_floor() && !base.corner)
      coordinates.back().name = own_name("lean");
  }
  spread = Matrix(spread.leftCols(std::ssize(coordinates)));
  for (const int i : couplings.followers) {
    spread.row(i) = Times(couplings.ratios.row(i), spread);
    rest[i] = couplings.offsets[i];
    if (int kept = 0; spread.row(i).cwiseAbs().maxCoeff(&kept) > 0 &&
                      (spread.row(i).array() != 0).count() == 1)
      AddLimitsOf(unreduced.coordinates[i], spread(i, kept), rest[i],
                  coordinates[kept]);
  }
  gather = Times(FromMeasured(), Selection(measured, unreduced.joints()));
}

Matrix Reduction::ToMeasured() const {
  return Times(Selection(measured, static_cast<int>(spread.rows())), spread);
}

Matrix Reduction::FromMeasured() const { return Inverse(ToMeasured()); }

Vector Reduction::Velocity(const Vector& q, const Vector& v) const {
  const Vector unreduced = Times(spread, v);
  return heads ? Turned(unreduced, spread.row(kYaw).dot(q)) : unreduced;
}

Vector Reduction::Position(const Vector& q) const {
  return rest + Velocity(q, q);
}

Vector Reduction::Follow(const Vector& before, const Vector& q) const {
  const Vector last = Times(gather, before);
  return before + Velocity((last + q) / 2, q - last);
}

Vector Reduction::Force(const Vector& unreduced, Vector force) const {
  if (heads) force = Turned(force, -unreduced[kYaw]);
  return Times(spread.transpose(), force);
}

std::shared_ptr<const System> Reduce(std::shared_ptr<const System> unreduced,
                                     const Base& base,
                                     const Reduction& reduction) {
  return std::make_shared<ReducedSystem>(std::move(unreduced), base, reduction);
}

}  // namespace kinshape
