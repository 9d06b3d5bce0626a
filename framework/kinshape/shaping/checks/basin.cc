// Rays leave the target in the coordinates z and those of the free joints, in
// which the valley of Vd is straight. While Hd rises along every ray it has no
// other critical point.
#include "kinshape/shaping/checks/basin.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

// A direction is a vector of z, the offsets of the free joints, and v.
class Rays {
 public:
  // These rays end only at a ridge of Vd or the edge of the domain.
  explicit Rays(const ShapingLaw& law)
      : law_(law),
        n_(law.system().info().joints()),
        m_(law.system().info().input_count()),
        free_(Selection(law.system().info().FreeJoints(), n_)),
        controller_(law.MakeController()),
        evaluator_(law.solution().MakeEvaluator()),
        point_(n_, m_) {}

  Rays(const ShapingLaw& law, const Limits& limits, const Obstacles& obstacles)
      : Rays(law) {
    limits_ = limits;
    obstacles_ = obstacles;
    limits_outputs_ = std::ranges::any_of(
        law.system().info().outputs,
        [](const Output& output) { return output.minimum > -kInfinity; });
  }

  bool limits_outputs() const { return limits_outputs_; }
  // Whether a limit depends on more than q.
  bool LimitsMotion() const {
    return AnyBounded(limits_.inputs) || !limits_.drives.empty() ||
           AnyBounded(limits_.speeds) || limits_outputs_;
  }

  // Returns the map from unit vectors to directions on which Hd is near 1/2.
  Eigen::MatrixXd Whitening() {
    const Linearization model(law_.system(), law_.target());
    const LocalShape shape(law_.problem(), law_.solution());
    const Matrix hessian = model.Pinned(shape.Hessian(law_.kp()));
    evaluator_->Evaluate(law_.target(), point_);
    const auto root = [&](const Matrix& positive) -> Matrix {
      return Cholesky(InvertPositive(positive))
          .value_or(Matrix::Identity(n_, n_));
    };
    Eigen::MatrixXd whitening = Eigen::MatrixXd::Zero(2 * n_, 2 * n_);
    whitening.topLeftCorner(n_, n_) = Times(ToRay(), root(hessian));
    whitening.bottomRightCorner(n_, n_) =
        root(Times(model.inertia, shape.w, model.inertia));
    KeepOffFreePositions(whitening);
    return whitening;
  }

  // Returns the derivatives by the direction, at the target, of q and -u, and
  // of the speeds and the outputs if those have limits.
  Eigen::MatrixXd Gradients() {
    evaluator_->Evaluate(law_.target(), point_);
    const Eigen::MatrixXd state = Eigen::MatrixXd::Identity(2 * n_, 2 * n_);
    const Eigen::MatrixXd gain = MeasuredGain(law_);
    const Vector holding =
        Linearization(law_.system(), law_.target()).holding_input;
    const Eigen::MatrixXd outputs = Jacobian(
        [&](const Eigen::VectorXd& x) {
          return OutputMargins(law_.system(), law_.target() + x.head(n_),
                               x.tail(n_), holding - Times(gain, x));
        },
        Eigen::VectorXd::Zero(2 * n_), Eigen::VectorXd::Constant(2 * n_, 1e-5));
    const int speeds = AnyBounded(limits_.speeds) ? n_ : 0;
    Eigen::MatrixXd gradients(n_ + m_ + speeds + outputs.rows(), 2 * n_);
    gradients.topRows(n_) = state.topRows(n_);
    gradients.middleRows(n_, m_) = gain;
    gradients.middleRows(n_ + m_, speeds) = state.bottomRows(speeds);
    gradients.bottomRows(outputs.rows()) = outputs;
    gradients.leftCols(n_) =
        Times(gradients.leftCols(n_), InvertBounded(ToRay()));
    return gradients;
  }

  Eigen::VectorXd Through(const Vector& q) {
    Eigen::VectorXd direction = Eigen::VectorXd::Zero(2 * n_);
    if (evaluator_->Evaluate(q, point_)) direction.head(n_) = Place(q);
    KeepOffFreePositions(direction);
    return direction;
  }

  // Returns the level of Hd at which the ray first meets an obstacle. The level
  // is infinite if Hd first exceeds `ceiling`, or the ray passes `length`.
  Basin Follow(const Eigen::VectorXd& direction, double ceiling,
               double length) {
    constexpr double kFarthest = 100;
    constexpr double kEdgeMargin = 0.01;
    const double unit = 1 / direction.cwiseAbs().maxCoeff();
    RaySample last{0, law_.target(), 0, nullptr};
    Measure(last);
    RaySample before = last;
    double step = std::min(0.01 * unit, length);
    const char* obstacle = nullptr;
    while (obstacle == nullptr || step > 2e-3 * last.distance + 1e-7 * unit) {
      if (last.level > ceiling || last.distance >= length)
        return {kInfinity, ""};
      if (last.distance > kFarthest * unit)
        return {last.level, "the range searched"};
      const RaySample next =
          Advance(direction, std::min(last.distance + step, length), last);
      if (next.obstacle != nullptr) {
        obstacle = next.obstacle;
        step /= 2;
        continue;
      }
      before = last;
      last = next;
      // Steps in the free joints, or else in all, stay short, so as not to step
      // over a ridge of Vd.
      step = obstacle == nullptr
                 ? std::min(0.5 * last.distance,
                            0.15 / direction.head(n_)
                                       .tail(m_ < n_ ? n_ - m_ : n_)
                                       .lpNorm<Eigen::Infinity>())
                 : step / 2;
    }
    // Vd may grow without bound at the edge, where no time step could follow
    // the law.
    if (obstacle == kEdge) {
      before.level = 0;
      last.level = std::min(
          last.level,
          Advance(direction, (1 - kEdgeMargin) * last.distance, before).level);
    }
    return {last.level, obstacle, obstacle == last_obstacle_.c_str()};
  }

 private:
  static constexpr const char* kEdge = "the edge of the domain";

  struct RaySample {
    double distance;
    Vector q;
    double level;
    const char* obstacle;
    Vector place = {};     // z and the offsets of the free joints.
    Matrix from_ray = {};  // dq/d(place)
  };

  // Hd is level along a joint whose position does not matter.
  template <class Directions>
  void KeepOffFreePositions(Directions& directions) const {
    const SystemInfo& info = law_.system().info();
    for (int row = 0; const int joint : info.DrivenJoints()) {
      if (info.coordinates[joint].speed_only) directions.row(row).setZero();
      ++row;
    }
  }

  RaySample Advance(const Eigen::VectorXd& direction, double distance,
                    const RaySample& from) {
    RaySample sample{distance, from.q,     kInfinity,
                     kEdge,    from.place, from.from_ray};
    if (!Locate(distance * direction.head(n_), sample)) return sample;
    const Vector v = distance * direction.tail(n_);
    Control control;
    if (v.isZero(0) && !LimitsMotion()) {
      // Only Vd is needed here, and the law would integrate the curve again.
      control.u.setZero(m_);
      control.shaped_energy =
          point_.potential + point_.z.dot(Times(law_.kp(), point_.z)) / 2;
    } else if (!controller_->Evaluate(sample.q, v, control)) {
      return sample;
    }
    sample.level = control.shaped_energy;
    if (!IsWithin(limits_.inputs, control.u) ||
        limits_.WithinDrives(law_.system(), sample.q, v, control.u) !=
            control.u) {
      sample.obstacle = "an input limit";
    } else if (!IsWithin(limits_.joints, sample.q)) {
      sample.obstacle = "a joint limit";
    } else if (!IsWithin(limits_.speeds, v)) {
      sample.obstacle = "a speed limit";
    } else if (limits_outputs_ &&
               !(OutputMargins(law_.system(), sample.q, v, control.u).array() >=
                 0)
                    .all()) {
      sample.obstacle = "the minimum of an output";
    } else if (IsBlocked(from.q, sample.q)) {
      sample.obstacle = last_obstacle_.c_str();
    } else {
      const bool rising =
          !v.isZero(0) ||
          (sample.level > from.level &&
           RisesAlong(Times(sample.from_ray, Vector(direction.head(n_)))));
      sample.obstacle = rising ? nullptr : "a ridge of Vd";
    }
    return sample;
  }

  // Tests the segment for obstacles in short steps, as a wall may be thin.
  bool IsBlocked(const Vector& from, const Vector& to) {
    if (!obstacles_) return false;
    const int steps =
        static_cast<int>(std::clamp((to - from).norm() / 0.02, 1.0, 100.0));
    for (int step = 1; step <= steps; ++step) {
      if (std::string met = obstacles_(from + (to - from) * step / steps);
          !met.empty()) {
        last_obstacle_ = std::move(met);
        return true;
      }
    }
    return false;
  }

  // These two are for the point last evaluated, which is at `q`.
  Vector Place(const Vector& q) const {
    Vector place(n_);
    place.head(m_) = point_.z;
    place.tail(n_ - m_) = Times(free_, q - law_.target());
    return place;
  }
  // Returns d(place)/dq.
  Matrix ToRay() const {
    Matrix to_ray(n_, n_);
    to_ray.topRows(m_) = point_.z_jacobian;
    to_ray.bottomRows(n_ - m_) = free_;
    return to_ray;
  }

  bool RisesAlong(const Vector& direction) const {
    const Vector gradient =
        point_.potential_gradient +
        Times(point_.z_jacobian.transpose(), Times(law_.kp(), point_.z));
    return gradient.dot(direction) > 0;
  }

  // Sets the sample's `place` and `from_ray`. Returns false outside the domain.
  bool Measure(RaySample& sample) {
    if (!evaluator_->Evaluate(sample.q, point_)) return false;
    sample.place = Place(sample.q);
    sample.from_ray = InvertBounded(ToRay());
    return true;
  }

  // Moves a measured sample to the place `wanted`, by Newton's method.
  bool Locate(const Vector& wanted, RaySample& sample) {
    for (int iteration = 0; iteration < 7; ++iteration) {
      sample.q -= Times(sample.from_ray, sample.place - wanted);
      if (!Measure(sample)) return false;
      if ((sample.place - wanted).norm() <= 1e-5 * wanted.norm() + 1e-9)
        return true;
    }
    return false;
  }

  const ShapingLaw& law_;
  Limits limits_;
  bool limits_outputs_ = false;
  Obstacles obstacles_;
  std::string last_obstacle_;  // The obstacle that was met last.
  int n_;
  int m_;
  Matrix free_;  // Takes q to the free joints.
  std::unique_ptr<Controller> controller_;
  std::unique_ptr<Evaluator> evaluator_;
  ShapedPoint point_;
};

// Lowers basin.level to the least found on many rays. The first rays are those
// on which the linearised loop meets each limit soonest, since random rays miss
// them in many dimensions. Random rays follow, then a random descent from the
// worst.
void LowerLevel(Rays& rays, const Eigen::MatrixXd& whitening, int search,
                Basin& basin) {
  constexpr int kRays = 150;
  Random random(4 + search);
  const Eigen::MatrixXd limit_normals = Times(rays.Gradients(), whitening);
  Eigen::VectorXd worst = Eigen::VectorXd::Zero(whitening.cols());
  double lowest = kInfinity;
  for (int ray = search > 0 ? 0 : -2 * static_cast<int>(limit_normals.rows());
       ray < 2 * kRays; ++ray) {
    ThrowIfCancelled();
    Eigen::VectorXd unit = worst;
    if (ray < 0) {
      unit = (ray % 2 == 0 ? 1 : -1) *
             limit_normals.row((-ray - 1) / 2).transpose();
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
                    const Obstacles& obstacles, int searches) {
  Rays rays(law, limits, obstacles);
  const Eigen::MatrixXd whitening = rays.Whitening();
  // A first level, from the ray along the last free joint, lets later rays stop
  // early.
  const Eigen::Index n = law.target().size();
  Basin basin =
      rays.Follow(Eigen::VectorXd::Unit(2 * n, n - 1), kInfinity, kInfinity);
  // An output may fall to its minimum in several places, of which one search
  // finds only one.
  constexpr int kSearchesForOutputs = 10;
  if (rays.limits_outputs()) searches = std::max(searches, kSearchesForOutputs);
  for (int search = 0; search < searches; ++search) {
    LowerLevel(rays, whitening.leftCols(n), search, basin);
    if (rays.LimitsMotion()) LowerLevel(rays, whitening, search, basin);
  }
  basin.level *= kSampledShare;
  return basin;
}

std::function<bool(const Vector&, const Vector&)> BasinTest(
    const ShapingLaw& law, const Basin& basin) {
  return
      [level = basin.level, controller = std::shared_ptr(law.MakeController()),
       rays = std::make_shared<Rays>(law)](const Vector& q, const Vector& v) {
        Control control;
        if (!controller->Evaluate(q, v, control) ||
            !(control.shaped_energy < level))
          return false;
        const Eigen::VectorXd direction = rays->Through(q);
        return direction.norm() < 1e-6 ||
               std::isinf(rays->Follow(direction, kInfinity, 1).level);
      };
}

bool InBasin(const ShapingLaw& law, const Basin& basin, const Vector& q,
             const Vector& v) {
  return BasinTest(law, basin)(q, v);
}

Finding DescribeBasin(const Basin& basin, const std::string& of_start) {
  return {.name = "basin",
          .evidence = basin.evidence,
          .figure = basin.level,
          .message = "safe level of Hd, set by " + basin.limited_by + of_start +
                     (basin.grounds.empty() ? "" : ". " + basin.grounds),
          .key = "initial"};
}

Finding DescribeBasin(const ShapingLaw& law, const Basin& basin,
                      const Vector& q, const Vector& v) {
  Control control;
  const double start = law.MakeController()->Evaluate(q, v, control)
                           ? control.shaped_energy
                           : kInfinity;
  const bool inside = InBasin(law, basin, q, v);
  Finding finding = DescribeBasin(
      basin,
      fmt::format(
          "; the start, at Hd = {:.4g}, lies {}{}", start,
          inside                ? "under it"
          : start < basin.level ? "under it but beyond a ridge"
                                : "above it",
          inside ? "" : ", so only a run can tell whether it converges"));
  if (!inside) finding.verdict = Verdict::kWarn;
  return finding;
}

}  // namespace kinshape
