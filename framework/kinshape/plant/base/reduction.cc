#include "kinshape/plant/base/reduction.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/linear_algebra.h"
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

// The machine's equations are the same wherever it stands and faces, so they
// are taken at its first place, with the wheels as drawn. That leaves out an
// unbalance of the wheels, and the forces that turning adds to driving.
class ReducedSystem final : public System {
 public:
  ReducedSystem(std::shared_ptr<const System> unreduced, const Base& base)
      : unreduced_(std::move(unreduced)), reduction_(base, unreduced_->info()) {
    const SystemInfo& all = unreduced_->info();
    const Matrix& spread = reduction_.spread;
    info_.coordinates = reduction_.coordinates;
    info_.inputs = all.inputs;
    shapes_.assign(info_.joints(), -1);
    for (int i = 0; i < info_.joints(); ++i) {
      info_.coordinates[i].damping =
          spread.col(i).cwiseAbs2().dot(Damping(all));
      const bool moves = base.kind == BaseKind::kRolling && i < kLean;
      if (!moves) reduction_.gather.row(i).maxCoeff(&shapes_[i]);
    }
    for (Input& input : info_.inputs) {
      if (input.drive) Reduce(*input.drive);
    }
    if (info_.free_count() < 0) {
      throw InputError("scene",
                       "it has more motors than ways to move on its base; "
                       "remove some, or name the others in system.actuated");
    }
    for (int k = 0;
         base.kind == BaseKind::kRolling && info_.joints() == 3 && k < kLeans;
         ++k)
      Project(k * kFullTurn / kLeans * Vector::Unit(3, kLean),
              at_leans_.emplace_back(info_));
    Terms terms(info_);
    Evaluate(Vector::Zero(info_.joints()), terms);
    for (const int joint :
         PivotColumns(Complement(terms.input_matrix).transpose()))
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
    Vector pose = reduction_.rest;
    for (int i = 0; i < q.size(); ++i) {
      if (shapes_[i] >= 0) pose[shapes_[i]] = q[i];
    }
    Terms all(unreduced_->info());
    unreduced_->Evaluate(pose, all);
    const Matrix& spread = reduction_.spread;
    const auto project = [&](const Matrix& right) -> Matrix {
      return spread.transpose().lazyProduct(right);
    };
    terms.inertia = project(all.inertia.lazyProduct(spread));
    terms.input_matrix = project(all.input_matrix);
    terms.potential = all.potential;
    for (int i = 0; i < q.size(); ++i) {
      const int shape = shapes_[i];
      terms.potential_gradient[i] =
          shape < 0 ? 0 : all.potential_gradient[shape];
      terms.inertia_gradient[i].setZero();
      if (shape >= 0)
        terms.inertia_gradient[i] =
            project(all.inertia_gradient[shape].lazyProduct(spread));
    }
  }

  // A wheel's angle is a sum of the travel and the heading.
  void Reduce(Drive& drive) const {
    const Vector along = reduction_.spread.row(drive.joint);
    drive.joint = 0;
    while (along[drive.joint] == 0) ++drive.joint;
    drive.per_position *= along[drive.joint];
    drive.per_speed *= along[drive.joint];
    if (shapes_[drive.joint] >= 0) return;
    drive.other_joint = kHeading;
    drive.other_share = along[kHeading] / along[kTravel];
  }

  std::shared_ptr<const System> unreduced_;
  Reduction reduction_;
  SystemInfo info_;
  // The scene's coordinate that each one sets, or -1 if it changes nothing.
  std::vector<int> shapes_;
  std::vector<Terms> at_leans_;
};

}  // namespace

bool IsReduced(const Base& base) { return base.on_floor() || base.corner; }

Reduction::Reduction(const Base& base, const SystemInfo& unreduced)
    : rest(Vector::Zero(unreduced.joints())),
      spread(Matrix::Zero(unreduced.joints(), unreduced.joints())),
      hidden(base.coordinates - (base.corner ? 2 : 1)) {
  if (base.has_free_joint()) {
    rest.head<3>() = base.axes.transpose() * base.anchor;
    rest[kUp] = base.height;
  }
  const auto own_name = [&](const std::string& name) {
    return std::ranges::count(unreduced.coordinates, name, &Coordinate::name) ==
                   0
               ? name
               : "base_" + name;
  };
  if (base.kind == BaseKind::kRolling) {
    coordinates = {{.name = own_name("travel"), .unit = "m"},
                   {.name = own_name("heading"), .unit = "rad"}};
    spread(kForward, kTravel) = spread(kYaw, kHeading) = 1;
    spread(kForward, kLean) = base.size;
    for (const Wheel& wheel : base.wheels) {
      spread(wheel.coordinate, kTravel) = wheel.sign / base.size;
      spread(wheel.coordinate, kHeading) = -wheel.sign * wheel.left / base.size;
    }
  }
  for (int i = hidden; i < unreduced.joints(); ++i) {
    if (std::ranges::count(base.wheels, i, &Wheel::coordinate) > 0) continue;
    spread(i, std::ssize(coordinates)) = 1;
    coordinates.push_back(unreduced.coordinates[i]);
    if (i == kPitch && !base.corner) coordinates.back().name = own_name("lean");
  }
  const Eigen::Index n = std::ssize(coordinates);
  spread = Matrix(spread.leftCols(n));
  gather.setZero(n, unreduced.joints());
  gather.rightCols(n) = Inverse(spread.bottomRows(n));
}

Vector Reduction::Velocity(const Vector& q, const Vector& v) const {
  const Vector unreduced = Times(spread, v);
  return hidden > kYaw ? Turned(unreduced, spread.row(kYaw).dot(q)) : unreduced;
}

Vector Reduction::Position(const Vector& q) const {
  return rest + Velocity(q, q);
}

Vector Reduction::Follow(const Vector& before, const Vector& q) const {
  const Vector last = Times(gather, before);
  return before + Velocity((last + q) / 2, q - last);
}

Vector Reduction::Force(const Vector& unreduced, Vector force) const {
  if (hidden > kYaw) force = Turned(force, -unreduced[kYaw]);
  return Times(spread.transpose(), force);
}

std::shared_ptr<const System> Reduce(std::shared_ptr<const System> unreduced,
                                     const Base& base) {
  return std::make_shared<ReducedSystem>(std::move(unreduced), base);
}

}  // namespace kinshape
