// The unknowns are the spline's inner points and the logarithm of its step. The
// inputs follow from them by inverse dynamics, so nothing unstable is ever
// integrated. At first the free joints may have forces of their own, which an
// augmented Lagrangian then takes away.
#include "kinshape/planning/optimizer.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/least_squares.h"
#include "kinshape/model/dynamics.h"
#include "kinshape/planning/soft_limits.h"

namespace kinshape {
namespace {

// How long the optimiser works on one guess.
struct Budget {
  double first_stiffness;
  int rounds;
  int iterations;  // In each round.
  double tolerance;
};
constexpr Budget kForRough{10, 5, 25, 3e-3};
constexpr Budget kForClose{30, 10, 40, 1e-4};

// Returns the ranges of the inputs, the undriven forces, the outputs' margins,
// and then `limits`.
std::vector<SoftRange> RangesAtKnots(const MotionTask& task,
                                     const Vector& start,
                                     const std::vector<SoftLimit>& limits) {
  std::vector<SoftRange> ranges;
  ranges.reserve(task.joints() + limits.size());
  for (int i = 0; i < task.inputs(); ++i)
    ranges.push_back(WithReserve(task.bounds[i], task.model.holding_input[i],
                                 task.scale.input[i], task.weights.reserve));
  ranges.resize(task.joints(), {{0, 0}, task.free_force});
  if (task.keeps_outputs) {
    const auto at_rest = [&](const Vector& q) {
      return OutputMargins(*task.system, q, Vector::Zero(q.size()),
                           task.model.holding_input);
    };
    const Eigen::VectorXd margins =
        at_rest(start).cwiseMin(at_rest(task.target()));
    for (const double margin : margins)
      ranges.push_back({{task.weights.reserve * margin}, 2 * std::abs(margin)});
  }
  for (const SoftLimit& limit : limits)
    ranges.push_back({limit.range, limit.unit});
  return ranges;
}

// The least-squares cost of a motion like `guess`, with its Jacobian.
class MotionCost {
 public:
  MotionCost(const MotionTask& task, const Motion& guess, const Timing& timing)
      : task_(task),
        timing_(timing),
        n_(task.joints()),
        width_(Motion::kSpan * n_),
        longest_step_(1.5 * guess.step()),
        dynamics_(*task.system),
        limits_(SoftLimits(task, guess.start())),
        constraints_(RangesAtKnots(task, guess.start(), limits_)),
        measured_(static_cast<int>(constraints_.size() - limits_.size())),
        shifts_(Eigen::MatrixXd::Zero(std::ssize(constraints_),
                                      guess.segments() + 1)),
        excesses_(shifts_),
        demand_(measured_),
        nudged_(measured_),
        slopes_(Slopes::Zero(measured_, width_ + 1)),
        earlier_slopes_(slopes_),
        row_(width_ + n_) {
    const SwingWeights& weights = task.weights;
    // These defaults give a brisk motion with inputs near their natural unit.
    weights_ = {weights.time, 3 * weights.effort, 0.3 * weights.smoothness,
                0.3 * weights.speed};
    weights_ = (weights_ / weights_.sum()).cwiseSqrt();
  }

  // The sum of all squares. Their slopes go to `equations`, unless it is null.
  double Evaluate(const Motion& motion, NormalEquations* equations) {
    constexpr double kFirm = 30;
    equations_ = equations;
    if (equations != nullptr) equations->Clear();
    objective_ = penalty_ = 0;
    basis_ = Motion::Basis(0, motion.step());
    pace_ = motion.step() * task_.scale.frequency;
    for (int knot = 0; knot <= motion.segments(); ++knot) {
      first_ = (knot - Motion::kSpan) * n_;
      const MotionPoint point = motion.At(knot * motion.step());
      const Vector earlier = knot > 0 ? Vector(demand_.head(n_)) : Vector();
      slopes_.swap(earlier_slopes_);
      Measure(point);
      AddCosts(point, earlier);
      if (timing_.corridor != nullptr) AddCorridor(point, knot);
      AddConstraints(
          point, knot,
          timing_.waypoints == nullptr ||
              knot * motion.step() > timing_.waypoints->times.back());
    }
    if (timing_.waypoints != nullptr) AddWaypoints(*timing_.waypoints, motion);
    // The spline must stay fine enough for the machine.
    if (const double excess = std::log(motion.step() / longest_step_);
        excess > 0)
      penalty_ += Add(kFirm * excess, first_, 0, kFirm);
    return objective_ + penalty_;
  }

  // These two describe the last Evaluate.
  double objective() const { return objective_; }
  double unmet() const {
    const Eigen::VectorXd worst =
        (excesses_ - shifts_).cwiseAbs().rowwise().maxCoeff();
    double most = worst.maxCoeff() / 10;
    for (int i = task_.inputs(); i < n_; ++i) most = std::max(worst[i], most);
    return most;
  }

  // Updates the multipliers from the last Evaluate. The limits have a reserve,
  // so their penalty is capped and the equations of motion prevail.
  void Tighten(double stiffness) {
    constexpr double kStiffestLimit = 300;
    Eigen::VectorXd next = Eigen::VectorXd::Constant(
        stiffness_.size(), std::min(stiffness, kStiffestLimit));
    next.segment(task_.inputs(), n_ - task_.inputs()).setConstant(stiffness);
    shifts_ = stiffness_.cwiseQuotient(next).asDiagonal() * excesses_;
    stiffness_ = next;
  }

 private:
  using Slopes =
      Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  // The inverse dynamics at the last At, and then the outputs' margins.
  void Demand(const MotionPoint& point, Eigen::VectorXd& demand) {
    demand.head(n_) = dynamics_.Demand(point.v, point.a);
    if (measured_ > n_)
      demand.tail(measured_ - n_) = OutputMargins(
          *task_.system, point.q, point.v, demand.head(task_.inputs()));
  }

  // The demand at a knot, and its slopes by the knot's points and by the step.
  void Measure(const MotionPoint& point) {
    constexpr double kNudge = 1e-7;
    dynamics_.At(point.q);
    Demand(point, demand_);
    if (equations_ == nullptr) return;
    slopes_.setZero();
    // Positions are varied last, since only they need a new call of At.
    for (int order = 2; order >= 0; --order) {
      for (int joint = 0; joint < n_; ++joint) {
        const double unit = task_.scale.position[joint];
        const double nudge =
            kNudge * unit * std::pow(task_.scale.frequency, order);
        MotionPoint near = point;
        double& moved = (order == 0   ? near.q
                         : order == 1 ? near.v
                                      : near.a)[joint];
        const double by_step = -order * moved;
        moved += nudge;
        if (order == 0) dynamics_.At(near.q);
        Demand(near, nudged_);
        for (int i = 0; i < measured_; ++i) {
          const double slope = (nudged_[i] - demand_[i]) / nudge;
          for (int place = 0; place < Motion::kSpan; ++place)
            slopes_(i, place * n_ + joint) +=
                slope * basis_(order, place) * unit;
          slopes_(i, width_) += slope * by_step;
        }
      }
    }
  }

  // Each residual is scaled by sqrt(step), so that the sum is an integral.
  void AddCosts(const MotionPoint& point, const Vector& earlier) {
    const Eigen::Vector4d weight = std::sqrt(pace_) * weights_;
    objective_ += Add(weight[0], first_, 0, weight[0] / 2);
    for (int i = 0; i < task_.inputs(); ++i) {
      objective_ += AddDemand(i, demand_[i] - task_.model.holding_input[i],
                              weight[1] / task_.scale.input[i], 0.5);
      if (earlier.size() == 0) continue;
      const double factor = weight[2] / (pace_ * task_.scale.input[i]);
      const double change = factor * (demand_[i] - earlier[i]);
      if (equations_ != nullptr) {
        row_.head(n_).setZero();
        row_.tail(width_) = factor * slopes_.row(i).head(width_);
        row_.head(width_) -= factor * earlier_slopes_.row(i).head(width_);
      }
      objective_ +=
          Add(change, first_ - n_, width_ + n_,
              factor * (slopes_(i, width_) - earlier_slopes_(i, width_)) -
                  change / 2);
    }
    for (int i = 0; i < n_; ++i)
      objective_ += AddSpeed(i, point.v[i], weight[3] / task_.scale.frequency);
  }

  // Their weight is so high that the other costs only choose what they leave
  // open.
  void AddWaypoints(const Waypoints& waypoints, const Motion& motion) {
    constexpr double kWeight = 1000;
    const double step = motion.step();
    for (int k = 0; k < waypoints.positions.cols(); ++k) {
      const double time = waypoints.times[k];
      const int segment = static_cast<int>(time / step);
      const auto basis = Motion::Basis(time / step - segment, step);
      const Vector q = motion.At(time).q;
      const double weight =
          kWeight *
          std::sqrt(std::min(
              1.0, k > 0 ? (time - waypoints.times[k - 1]) / step : 1));
      for (int i = 0; const int joint : waypoints.joints) {
        row_.setZero();
        for (int place = 0; place <= Motion::kSpan; ++place)
          row_[place * n_ + joint] = weight * basis(0, place);
        penalty_ += Add(weight * (q[joint] - waypoints.positions(i++, k)) /
                            task_.scale.position[joint],
                        (segment - Motion::kSpan) * n_, width_ + n_, 0);
      }
    }
  }

  // A stiffer wall would make the optimiser's steps bounce off it.
  void AddCorridor(const MotionPoint& point, int knot) {
    constexpr double kWeight = 300;
    for (int i = 0; const int joint : timing_.waypoints->joints) {
      const double lowest = timing_.corridor->lowest(i, knot);
      const double highest = timing_.corridor->highest(i++, knot);
      const double excess =
          point.q[joint] - std::clamp(point.q[joint], lowest, highest);
      if (excess == 0 && lowest < highest) continue;
      row_.setZero();
      for (int place = 0; place < Motion::kSpan; ++place)
        row_[place * n_ + joint] = kWeight * basis_(0, place);
      penalty_ += Add(kWeight * excess / task_.scale.position[joint], first_,
                      width_, 0);
    }
  }

  void AddConstraints(const MotionPoint& point, int knot, bool limited) {
    const Vector effort = demand_.head(n_);
    for (int i = 0; i < std::ssize(constraints_); ++i) {
      const auto& [range, unit] = constraints_[i];
      if (!limited && range.lower < range.upper) continue;
      const double value =
          (i < measured_
               ? demand_[i]
               : limits_[i - measured_].At(point.q, point.v, point.a, effort)) +
          unit * shifts_(i, knot);
      const double excess = value - std::clamp(value, range.lower, range.upper);
      excesses_(i, knot) = excess / unit;
      if (excess == 0 && range.lower < range.upper) continue;
      const double factor = std::sqrt(stiffness_[i]) / unit;
      penalty_ += i < measured_
                      ? AddDemand(i, excess, factor, 0)
                      : AddLimit(limits_[i - measured_], point, excess, factor);
    }
  }

  double AddLimit(const DriveLimit& limit, const MotionPoint& point,
                  double excess, double factor) {
    const Drive& drive = limit.drive;
    if (equations_ != nullptr) {
      row_.head(width_) =
          factor * limit.per_effort * slopes_.row(limit.input).head(width_);
      for (int order = 0; order < 3; ++order) {
        for (int place = 0; place < Motion::kSpan; ++place) {
          const double slope =
              factor * limit.per_motion[order] * basis_(order, place);
          row_[place * n_ + drive.joint] +=
              slope * task_.scale.position[drive.joint];
          row_[place * n_ + drive.other_joint] +=
              slope * drive.other_share *
              task_.scale.position[drive.other_joint];
        }
      }
    }
    return Add(factor * excess, first_, width_,
               factor * (limit.per_effort * slopes_(limit.input, width_) -
                         limit.per_motion[1] * drive.PartOf(point.v) -
                         2 * limit.per_motion[2] * drive.PartOf(point.a)));
  }

  // Adds the residual factor * value, where `value` changes as entry `i` of the
  // demand does, and `factor` as step^power.
  double AddDemand(int i, double value, double factor, double power) {
    if (equations_ != nullptr)
      row_.head(width_) = factor * slopes_.row(i).head(width_);
    return Add(factor * value, first_, width_,
               factor * (slopes_(i, width_) + power * value));
  }

  // The same for a joint's velocity, which falls as 1 / step.
  double AddSpeed(int joint, double speed, double factor) {
    if (equations_ != nullptr) {
      row_.setZero();
      for (int place = 0; place < Motion::kSpan; ++place)
        row_[place * n_ + joint] = factor * basis_(1, place);
    }
    factor /= task_.scale.position[joint];
    return Add(factor * speed, first_, width_, -factor * speed / 2);
  }

  double Add(double residual, int first, std::size_t count, double by_step) {
    if (equations_ != nullptr)
      equations_->Add(residual, first, {row_.data(), count},
                      timing_.fixed ? 0 : by_step);
    return residual * residual;
  }

  const MotionTask& task_;
  Timing timing_;
  int n_;
  int width_;  // The number of unknowns that shape a knot.
  double longest_step_;
  Dynamics dynamics_;
  Eigen::Vector4d weights_;  // Square roots, ordered as SwingWeights.
  std::vector<SoftLimit> limits_;
  std::vector<SoftRange> constraints_;
  int measured_;  // How many of them bound an entry of the demand.

  Eigen::VectorXd stiffness_ = Eigen::VectorXd::Zero(std::ssize(constraints_));
  // A row for each constraint and a column for each knot. The shifts are the
  // multipliers over the stiffness.
  Eigen::MatrixXd shifts_;
  Eigen::MatrixXd excesses_;

  NormalEquations* equations_ = nullptr;
  double objective_ = 0;
  double penalty_ = 0;
  Eigen::Matrix<double, 3, Motion::kSpan + 1> basis_;
  double pace_ = 0;  // The step, in natural units.
  int first_ = 0;    // The first unknown of the present knot.
  Eigen::VectorXd demand_;
  Eigen::VectorXd nudged_;
  Slopes slopes_;
  Slopes earlier_slopes_;
  Eigen::RowVectorXd row_;
};

Motion Moved(const MotionTask& task, Motion motion,
             const Eigen::VectorXd& step) {
  const Eigen::Index inner = motion.points.cols() - 2;
  motion.points.middleCols(1, inner) +=
      task.scale.position.asDiagonal() *
      step.head(step.size() - 1).reshaped(task.joints(), inner);
  motion.duration *= std::exp(step.tail<1>()[0]);
  return motion;
}

}  // namespace

double UnmetForce(const MotionTask& task, const Motion& motion) {
  Dynamics dynamics(*task.system);
  double most = 0;
  for (int knot = 0; knot <= motion.segments(); ++knot) {
    const MotionPoint point = motion.At(knot * motion.step());
    const double force = dynamics.At(point.q)
                             .Demand(point.v, point.a)
                             .tail(task.joints() - task.inputs())
                             .norm();
    if (std::isnan(force)) return kInfinity;
    most = std::max(most, force);
  }
  return most / task.free_force;
}

std::pair<double, Eigen::VectorXd> CostAndGradient(
    const MotionTask& task, const Motion& guess, const Timing& timing,
    const Eigen::VectorXd& step) {
  MotionCost cost(task, guess, timing);
  cost.Tighten(kForRough.first_stiffness);
  NormalEquations equations(static_cast<int>(step.size()),
                            task.joints() * (Motion::kSpan + 1));
  const double sum = cost.Evaluate(Moved(task, guess, step), &equations);
  return {sum, 2 * equations.gradient()};
}

Draft Optimize(const MotionTask& task, const Motion& guess, bool close,
               const Timing& timing) {
  const int n = task.joints();
  MotionCost cost(task, guess, timing);
  NormalEquations equations(n * (static_cast<int>(guess.points.cols()) - 2) + 1,
                            n * (Motion::kSpan + 1));
  Motion motion = guess;
  double damping = 1;
  const Budget& budget = close ? kForClose : kForRough;
  Motion tried = guess;
  const LeastSquares problem{
      .linearize =
          [&](NormalEquations& sums) { return cost.Evaluate(motion, &sums); },
      .try_step =
          [&](const Eigen::VectorXd& step) {
            return cost.Evaluate(tried = Moved(task, motion, step), nullptr);
          },
      .accept = [&] { motion = tried; },
      .most_steps = budget.iterations,
      .least_share = 1e-5};
  double stiffness = budget.first_stiffness;
  for (int round = 1; round <= budget.rounds; ++round) {
    cost.Tighten(stiffness);
    damping = Minimize(problem, equations, damping);
    cost.Evaluate(motion, nullptr);
    const bool done = round > 3 && cost.unmet() < budget.tolerance;
    const bool hopeless = round > 1 && !(cost.unmet() < 0.8 / (round * round));
    if (done || hopeless) break;
    stiffness *= 3;
  }
  return {motion, cost.objective(), cost.unmet()};
}

}  // namespace kinshape
