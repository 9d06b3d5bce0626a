// Rays leave the target in the coordinates (z, q_k), in which the valley of Vd
// is straight. While Hd rises along every ray it has no other critical point.
#include "kinshape/shaping/checks/basin.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/law/completion.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

// A direction is a vector of (z, q_k - target_k) and then v.
class Rays {
 public:
  Rays(const ShapingLaw& law, Limits limits, Obstacles obstacles = nullptr)
      : law_(law),
        limits_(std::move(limits)),
        obstacles_(std::move(obstacles)),
        n_(law.system().info().joints()),
        k_(law.system().info().unactuated),
        controller_(law.MakeController()),
        evaluator_(law.solution().MakeEvaluator()),
        point_(n_) {}

  // Takes unit vectors to directions on which Hd is near 1/2.
  Eigen::MatrixXd Whitening() const {
    const Linearization model(law_.system(), law_.target());
    const LocalShape shape(model, law_.problem().inverse_inertia);
    const Matrix hessian =
        law_.answer().takes_kp()
            ? shape.Hessian(law_.kp())
            : PotentialHessian(law_.solution(), law_.target());
    ShapedPoint at_target(n_);
    evaluator_->Evaluate(law_.target(), at_target);
    Matrix to_ray(n_, n_);
    to_ray << at_target.z_jacobian, Vector::Unit(n_, k_).transpose();
    const auto root = [&](const Matrix& positive) -> Matrix {
      return Cholesky(InvertPositive(positive))
          .value_or(Matrix::Identity(n_, n_));
    };
    Eigen::MatrixXd whitening =
        Eigen::MatrixXd::Zero(Eigen::Index{2} * n_, Eigen::Index{2} * n_);
    whitening.topLeftCorner(n_, n_) = Times(to_ray, root(hessian));
    whitening.bottomRightCorner(n_, n_) =
        root(Times(model.inertia, shape.w, model.inertia));
    return whitening;
  }

  // For each coordinate and each input, its gradient by the direction.
  Eigen::MatrixXd Gradients() {
    evaluator_->Evaluate(law_.target(), point_);
    Eigen::MatrixXd gradients(2 * n_ - 1, 2 * n_);
    gradients << Eigen::MatrixXd::Identity(n_, gradients.cols()),
        MeasuredGain(law_);
    gradients.leftCols(n_) = Times(gradients.leftCols(n_), FromRay());
    return gradients;
  }

  Eigen::VectorXd Through(const Vector& q) {
    Eigen::VectorXd direction = Eigen::VectorXd::Zero(Eigen::Index{2} * n_);
    if (evaluator_->Evaluate(q, point_))
      direction.head(n_) << point_.z, q[k_] - law_.target()[k_];
    return direction;
  }

  // The level at which the ray first meets an obstacle. Gives up, with an
  // infinite level, once Hd is above `ceiling` or the ray is past `length`.
  Basin Follow(const Eigen::VectorXd& direction, double ceiling,
               double length) {
    constexpr double kFarthest = 100;
    constexpr double kEdgeMargin = 0.01;
    const double unit = 1 / direction.cwiseAbs().maxCoeff();
    Stop last{0, law_.target(), 0, nullptr};
    Survey(last);
    Stop before = last;
    double step = std::min(0.01 * unit, length);
    const char* obstacle = nullptr;
    while (obstacle == nullptr || step > 2e-3 * last.distance + 1e-7 * unit) {
      if (last.level > ceiling || last.distance >= length)
        return {kInfinity, ""};
      if (last.distance > kFarthest * unit)
        return {last.level, "the range searched"};
      const Stop next =
          Visit(direction, std::min(last.distance + step, length), last);
      if (next.obstacle != nullptr) {
        obstacle = next.obstacle;
        step /= 2;
        continue;
      }
      before = last;
      last = next;
      // Short strides in q_k, so as not to step over a ridge.
      step = obstacle == nullptr ? std::min(0.5 * last.distance,
                                            0.15 / std::abs(direction[n_ - 1]))
                                 : step / 2;
    }
    // Vd may grow without bound at the edge, where no time step could follow
    // the law.
    if (obstacle == kEdge) {
      before.level = 0;
      last.level = std::min(
          last.level,
          Visit(direction, (1 - kEdgeMargin) * last.distance, before).level);
    }
    return {last.level, obstacle};
  }

 private:
  static constexpr const char* kEdge = "the edge of the domain";

  struct Stop {
    double distance;
    Vector q;
    double level;
    const char* obstacle;
    Vector place = {};     // (z, q_k - target_k)
    Matrix from_ray = {};  // Takes its changes to those of q.
  };

  Stop Visit(const Eigen::VectorXd& direction, double distance,
             const Stop& from) {
    Stop stop{distance, from.q, kInfinity, kEdge, from.place, from.from_ray};
    if (!Locate(distance * direction.head(n_), stop)) return stop;
    const Vector v = distance * direction.tail(n_);
    Control control;
    if (v.isZero(0) && !AnyBounded(limits_.inputs)) {
      // The law would follow the curve again, only to give Vd.
      control.u.setZero(n_ - 1);
      control.shaped_energy =
          point_.potential + point_.z.dot(Times(law_.kp(), point_.z)) / 2;
    } else if (!controller_->Evaluate(stop.q, v, control)) {
      return stop;
    }
    stop.level = control.shaped_energy;
    if (!IsWithin(limits_.inputs, control.u)) {
      stop.obstacle = "an input limit";
    } else if (!IsWithin(limits_.joints, stop.q)) {
      stop.obstacle = "a joint limit";
    } else if (IsBlocked(from.q, stop.q)) {
      stop.obstacle = met_.c_str();
    } else {
      const bool rising =
          !v.isZero(0) ||
          (stop.level > from.level &&
           RisesAlong(Times(stop.from_ray, Vector(direction.head(n_)))));
      stop.obstacle = rising ? nullptr : "a ridge of Vd";
    }
    return stop;
  }

  // In short steps, as a wall may be thin.
  bool IsBlocked(const Vector& from, const Vector& to) {
    if (!obstacles_) return false;
    const int steps =
        static_cast<int>(std::clamp((to - from).norm() / 0.02, 1.0, 100.0));
    for (int step = 1; step <= steps; ++step) {
      if (std::string met = obstacles_(from + (to - from) * step / steps);
          !met.empty()) {
        met_ = std::move(met);
        return true;
      }
    }
    return false;
  }

  // Takes changes of (z, q_k) to changes of q at the point last located.
  Matrix FromRay() const {
    Matrix to_ray(n_, n_);
    to_ray << point_.z_jacobian, Vector::Unit(n_, k_).transpose();
    return InvertBounded(to_ray);
  }

  bool RisesAlong(const Vector& direction) const {
    const Vector gradient =
        point_.potential_gradient +
        Times(point_.z_jacobian.transpose(), Times(law_.kp(), point_.z));
    return gradient.dot(direction) > 0;
  }

  // False outside the domain.
  bool Survey(Stop& stop) {
    if (!evaluator_->Evaluate(stop.q, point_)) return false;
    stop.place.resize(n_);
    stop.place << point_.z, stop.q[k_] - law_.target()[k_];
    stop.from_ray = FromRay();
    return true;
  }

  // Newton's method, from a stop that is surveyed, for the place `wanted`.
  bool Locate(const Vector& wanted, Stop& stop) {
    for (int iteration = 0; iteration < 7; ++iteration) {
      stop.q -= Times(stop.from_ray, stop.place - wanted);
      if (!Survey(stop)) return false;
      if ((stop.place - wanted).norm() <= 1e-5 * wanted.norm() + 1e-9)
        return true;
    }
    return false;
  }

  const ShapingLaw& law_;
  Limits limits_;
  Obstacles obstacles_;
  std::string met_;  // The last of them.
  int n_;
  int k_;
  std::unique_ptr<Controller> controller_;
  std::unique_ptr<Evaluator> evaluator_;
  ShapedPoint point_;
};

// First the rays on which a linear machine meets each limit soonest, which
// random ones all miss in many dimensions. Then random rays, and a random
// descent from the worst.
void LowerLevel(Rays& rays, const Eigen::MatrixXd& whitening, Basin& basin) {
  constexpr int kRays = 150;
  Random random(4);
  const Eigen::MatrixXd aims = Times(rays.Gradients(), whitening);
  Eigen::VectorXd worst = Eigen::VectorXd::Zero(whitening.cols());
  double lowest = kInfinity;
  for (int ray = -2 * static_cast<int>(aims.rows()); ray < 2 * kRays; ++ray) {
    ThrowIfCancelled();
    Eigen::VectorXd unit = worst;
    if (ray < 0) {
      unit = (ray % 2 == 0 ? 1 : -1) * aims.row((-ray - 1) / 2).transpose();
    } else {
      const double spread =
          ray < kRays ? 1e3
                      : 0.5 * std::pow(0.02, (ray - kRays) / double{kRays});
      for (double& entry : unit)
        entry += spread * random.Normal() / std::sqrt(unit.size());
    }
    if (!(unit.norm() > 0)) continue;
    unit.normalize();
    const Basin found = rays.Follow(
        Times(whitening, unit), std::min(lowest, 4 * basin.level), kInfinity);
    if (found.level < lowest) {
      lowest = found.level;
      worst = unit;
    }
    if (found.level < basin.level) basin = found;
  }
}

}  // namespace

Basin EstimateBasin(const ShapingLaw& law, const Limits& limits,
                    const Obstacles& obstacles) {
  // Sampling can only overestimate a least value.
  constexpr double kSafety = 0.95;
  Rays rays(law, limits, obstacles);
  const Eigen::MatrixXd whitening = rays.Whitening();
  // A first level from the free joint alone spares later rays a long way.
  const Eigen::Index n = law.target().size();
  Basin basin =
      rays.Follow(Eigen::VectorXd::Unit(2 * n, n - 1), kInfinity, kInfinity);
  LowerLevel(rays, whitening.leftCols(law.target().size()), basin);
  if (AnyBounded(limits.inputs)) LowerLevel(rays, whitening, basin);
  basin.level *= kSafety;
  return basin;
}

bool InBasin(const ShapingLaw& law, const Basin& basin, const Vector& q,
             const Vector& v) {
  Control control;
  if (!law.MakeController()->Evaluate(q, v, control) ||
      !(control.shaped_energy < basin.level))
    return false;
  Rays rays(law, {});
  const Eigen::VectorXd direction = rays.Through(q);
  return direction.norm() < 1e-6 ||
         std::isinf(rays.Follow(direction, kInfinity, 1).level);
}

Finding DescribeBasin(const Basin& basin) {
  return {"basin",
          Verdict::kPass,
          Evidence::kSampled,
          basin.level,
          "largest safe level of Hd, set by " + basin.limited_by,
          "initial"};
}

Finding DescribeBasin(const ShapingLaw& law, const Basin& basin,
                      const Vector& q, const Vector& v) {
  Control control;
  const double start = law.MakeController()->Evaluate(q, v, control)
                           ? control.shaped_energy
                           : kInfinity;
  const bool inside = InBasin(law, basin, q, v);
  const char* place =
      start < basin.level ? "under it but beyond a ridge" : "above it";
  Finding finding = DescribeBasin(basin);
  finding.verdict = inside ? Verdict::kPass : Verdict::kWarn;
  finding.message +=
      fmt::format("; the start, at Hd = {:.4g}, lies {}", start,
                  inside ? "under it"
                         : std::string(place) +
                               ", so only a run can tell whether it converges");
  return finding;
}

}  // namespace kinshape
