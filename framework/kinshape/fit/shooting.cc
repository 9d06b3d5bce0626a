#include "kinshape/fit/shooting.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/least_squares.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/parallel.h"

namespace kinshape::fit {
namespace {

// Of the forward differences, in standard deviations or natural units.
constexpr double kDifference = 1e-6;
// Past this mean squared error, in sigmas, a stretch's weight begins to fall.
constexpr double kOutlier = 9;

Vector MeanSquares(const Eigen::MatrixXd& values) {
  return values.rowwise().squaredNorm() / values.cols();
}

// A diverged prediction counts as a large error.
Eigen::MatrixXd Bounded(const Eigen::MatrixXd& errors, const Vector& units) {
  Eigen::MatrixXd bounded = errors;
  for (int i = 0; i < errors.rows(); ++i) {
    const double most = 100 * units[i];
    for (double& error : bounded.row(i))
      error = std::abs(error) < most ? error : most;
  }
  return bounded;
}

double WeightOf(const Eigen::VectorXd& residuals) {
  return 1 /
         std::sqrt(1 + residuals.squaredNorm() /
                           (kOutlier * static_cast<double>(residuals.size())));
}

double WeightedMedian(std::vector<std::pair<double, double>> weighted) {
  std::ranges::sort(weighted);
  double half = 0;
  for (const auto& entry : weighted) half += entry.second / 2;
  for (const auto& [value, weight] : weighted) {
    if ((half -= weight) <= 0) return value;
  }
  return weighted.back().first;
}

}  // namespace

double Errors::Unexplained(int* worst) const {
  double most = kNaN;
  for (int i = 0; i < error.size(); ++i) {
    if (motion[i] <= 2 * noise[i] + 1e-12) continue;
    const double share =
        std::sqrt(std::max(0.0, error[i] * error[i] - noise[i] * noise[i])) /
        motion[i];
    if (share <= most) continue;
    most = share;
    if (worst != nullptr) *worst = i;
  }
  return most;
}

Shooting::Shooting(const Unknowns& unknowns, std::vector<Stretch> stretches,
                   Starts starts, Eigen::VectorXd x, int jobs)
    : unknowns_(unknowns),
      stretches_(std::move(stretches)),
      locals_(stretches_.size()),
      starts_(starts),
      jobs_(jobs),
      x_(std::move(x)),
      model_(unknowns.ModelAt(x_)),
      step_(LongestStep(model_, unknowns.experiment().scenario.target,
                        unknowns.scale().frequency)),
      sigma_(0.1 * unknowns.scale().position),
      redundancy_(static_cast<double>(stretches_[0].q.cols()) / 4) {
  FitStates();
  Reweigh();
}

// The groups do not depend on the threads, so neither does the result.
std::int64_t Shooting::groups() const {
  return std::min<std::int64_t>(std::ssize(stretches_), 48);
}

template <class Work>
void Shooting::ForEachStretch(const Work& work) const {
  const std::int64_t count = std::ssize(stretches_);
  ForEach(groups(), jobs_, [&](std::int64_t group, int /*worker*/) {
    for (std::int64_t k = group * count / groups();
         k < (group + 1) * count / groups(); ++k) {
      ThrowIfCancelled();
      work(k, group);
    }
  });
}

Eigen::MatrixXd Shooting::Prediction(const Stretch& stretch) const {
  return Predict(model_, stretch, Forcing(stretch, model_, step_),
                 stretch.state);
}

Eigen::VectorXd Shooting::Residuals(const RigModel& model,
                                    const Stretch& stretch,
                                    const Forcing& forcing,
                                    const Eigen::VectorXd& state) const {
  const Eigen::MatrixXd errors =
      Bounded(Predict(model, stretch, forcing, state) - stretch.q,
              unknowns_.scale().position);
  return (errors.array().colwise() / sigma_.array()).reshaped();
}

// The pseudo-Huber loss of a whole stretch, so that a bump or a hand spoils
// little.
double Shooting::Loss(const Eigen::VectorXd& residuals) const {
  const double weight = WeightOf(residuals);
  return 2 * weight / (1 + weight) * residuals.squaredNorm() / redundancy_;
}

Errors Shooting::errors() const {
  const Vector zero = Vector::Zero(sigma_.size());
  Errors sums{zero, zero, zero};
  for (const Stretch& stretch : stretches_) {
    sums.error += MeanSquares(
        Bounded(Prediction(stretch) - stretch.q, unknowns_.scale().position));
    sums.motion += MeanSquares(Detrended(stretch.time, stretch.q));
    sums.noise += stretch.noise.cwiseAbs2();
  }
  for (Vector* sum : {&sums.error, &sums.motion, &sums.noise})
    *sum = (*sum / std::ssize(stretches_)).cwiseSqrt();
  return sums;
}

void Shooting::Reweigh() {
  const Vector& units = unknowns_.scale().position;
  std::vector<std::vector<std::pair<double, double>>> errors(
      units.size(), std::vector<std::pair<double, double>>(stretches_.size()));
  ForEachStretch([&](std::size_t k, std::int64_t /*group*/) {
    const Stretch& stretch = stretches_[k];
    const Vector error =
        MeanSquares(Bounded(Prediction(stretch) - stretch.q, units));
    const Vector motion = MeanSquares(Detrended(stretch.time, stretch.q));
    // A stretch at rest says little about the errors of those that move. And
    // even a log without noise is not predicted to better than 0.1 %.
    for (int i = 0; i < units.size(); ++i)
      errors[i][k] = {error[i] + 1e-6 * motion[i], std::sqrt(motion[i])};
  });
  for (int i = 0; i < units.size(); ++i)
    sigma_[i] = std::sqrt(WeightedMedian(errors[i])) + 2e-5 * units[i];
  // A stepper's logged position is mostly its own count of steps. No servo
  // follows that exactly, and a fit that tried to would take the mass off it.
  constexpr double kStepperError = 0.005;
  for (const Input& input : unknowns_.experiment().info().inputs) {
    if (input.drive && input.unit.starts_with("steps"))
      sigma_[input.drive->joint] += kStepperError * units[input.drive->joint];
  }
  FitStates();
}

void Shooting::SetRedundancy(double redundancy) {
  redundancy_ = redundancy;
  FitStates();
}

void Shooting::MoveTo(const Eigen::VectorXd& x) {
  x_ = x;
  model_ = unknowns_.ModelAt(x);
  FitStates();
}

void Shooting::FitStates() {
  // Measured states do not move, so one pass gives their cost.
  for (int pass = 0; pass < (starts_ == Starts::kFitted ? 2 : 1); ++pass) {
    Linearize({});
    Try(x_, {});
    Accept();
  }
}

// Takes from each column what a change of the state can make up for, and
// returns those changes. The last column has the residuals.
Eigen::MatrixXd Shooting::ProjectOutState(const Stretch& stretch,
                                          const Forcing& forcing,
                                          Eigen::MatrixXd& columns) const {
  const NaturalScale& scale = unknowns_.scale();
  Eigen::VectorXd units = Eigen::VectorXd::Ones(stretch.state.size());
  units.head(2 * scale.position.size()) << scale.position,
      scale.frequency * scale.position;
  Eigen::MatrixXd by_state(columns.rows(), units.size());
  for (int i = 0; i < units.size(); ++i) {
    Eigen::VectorXd state = stretch.state;
    state[i] += kDifference * units[i];
    by_state.col(i) =
        (Residuals(model_, stretch, forcing, state) - columns.rightCols<1>()) /
        kDifference;
  }
  const Eigen::MatrixXd transposed = by_state.transpose();
  const Eigen::MatrixXd best =
      -Times(InverseOfInformation(Times(transposed, by_state)),
             Times(transposed, columns));
  columns += Times(by_state, best);
  return units.asDiagonal() * best;
}

void Shooting::LinearizeStretch(std::size_t k,
                                const std::vector<RigModel>& moved,
                                Quadratic& sum) {
  const Stretch& stretch = stretches_[k];
  const Forcing forcing(stretch, model_, step_);
  const Eigen::VectorXd residuals =
      Residuals(model_, stretch, forcing, stretch.state);
  const int count = static_cast<int>(moved.size());
  Eigen::MatrixXd columns(residuals.size(), count + 1);
  for (int i = 0; i < count; ++i) {
    const RigModel& model = moved[i];
    if (model.log_offsets != model_.log_offsets &&
        model.log_offsets.col(stretch.log) ==
            model_.log_offsets.col(stretch.log)) {
      columns.col(i).setZero();  // This is the zero of another log.
      continue;
    }
    const bool retimed = model.delay != model_.delay ||
                         model.force_delay != model_.force_delay ||
                         model.dead_zone != model_.dead_zone;
    columns.col(i) =
        ((retimed ? Residuals(model, stretch, Forcing(stretch, model, step_),
                              stretch.state)
                  : Residuals(model, stretch, forcing, stretch.state)) -
         residuals) /
        kDifference;
  }
  columns.col(count) = residuals;
  Local& local = locals_[k];
  local.cost = Loss(residuals);
  Eigen::MatrixXd best = Eigen::MatrixXd::Zero(stretch.state.size(), count + 1);
  if (starts_ == Starts::kFitted)
    best = ProjectOutState(stretch, forcing, columns);
  local.slope = best.leftCols(count);
  local.step = best.col(count);
  const Eigen::MatrixXd products =
      WeightOf(residuals) / redundancy_ * Times(columns.transpose(), columns);
  sum.hessian += products.topLeftCorner(count, count);
  sum.gradient += products.col(count).head(count);
}

std::vector<Quadratic> Shooting::Linearize(const std::vector<int>& free) {
  const std::int64_t count = std::ssize(free);
  std::vector<RigModel> moved(count, model_);
  ForEach(count, jobs_, [&](std::int64_t i, int /*worker*/) {
    moved[i] = unknowns_.ModelAt(
        x_ + kDifference * Eigen::VectorXd::Unit(x_.size(), free[i]));
  });
  std::vector<Quadratic> sums(groups(), {Eigen::MatrixXd::Zero(count, count),
                                         Eigen::VectorXd::Zero(count)});
  ForEachStretch([&](std::size_t k, std::int64_t group) {
    LinearizeStretch(k, moved, sums[group]);
  });
  return sums;
}

double Shooting::Try(const Eigen::VectorXd& x, const Eigen::VectorXd& move) {
  try {
    tried_model_ = x == x_ ? model_ : unknowns_.ModelAt(x);
  } catch (const InputError&) {  // These numbers make no machine.
    return kInfinity;
  }
  tried_x_ = x;
  std::vector<double> costs(groups());
  ForEachStretch([&](std::size_t k, std::int64_t group) {
    const Stretch& stretch = stretches_[k];
    Local& local = locals_[k];
    const Forcing forcing(stretch, tried_model_, step_);
    Eigen::VectorXd followed = stretch.state;
    if (move.size() > 0) followed += Times(local.slope, move);
    double least = kInfinity;
    for (const double share : {1.0, 0.3, 0.0}) {
      const Eigen::VectorXd state = followed + share * local.step;
      const double cost =
          Loss(Residuals(tried_model_, stretch, forcing, state));
      if (cost < least) local.trial = state;
      least = std::min(least, cost);
      if (least <= local.cost || starts_ == Starts::kMeasured) break;
    }
    costs[group] += least;
  });
  tried_cost_ = x.squaredNorm();
  for (const double cost : costs) tried_cost_ += cost;
  return tried_cost_;
}

void Shooting::Accept() {
  x_ = tried_x_;
  model_ = tried_model_;
  cost_ = tried_cost_;
  for (std::size_t k = 0; k < stretches_.size(); ++k) {
    stretches_[k].state = locals_[k].trial;
    locals_[k].step.setZero();
  }
}

void Shooting::Solve(const std::vector<int>& free, int most_steps) {
  const int size = static_cast<int>(free.size());
  Eigen::VectorXd least(size);
  for (int i = 0; i < size; ++i) least[i] = unknowns_.list()[free[i]].LeastX();
  const auto refit_states = [&] {
    Try(x_, {});
    Accept();
  };
  const auto linearize = [&](NormalEquations& equations) {
    Quadratic sum{Eigen::MatrixXd::Identity(size, size), x_(free)};
    for (const Quadratic& group : Linearize(free)) {
      sum.hessian += group.hessian;
      sum.gradient += group.gradient;
    }
    HoldAtBounds((x_(free) - least).array() - 1e-12, sum);
    equations.Set(sum.hessian, sum.gradient);
    return cost_;
  };
  const auto try_step = [&](const Eigen::VectorXd& step) {
    Eigen::VectorXd x = x_;
    x(free) = (x_(free) + step).cwiseMax(least);
    return Try(x, x(free) - x_(free));
  };
  // Moving one unknown by its standard deviation changes the cost by one.
  constexpr double kLeastGain = 0.05;
  constexpr double kLeastShare = 2e-4;
  const double least_gain = kLeastGain + kLeastShare * cost_;
  refit_states();
  if (size == 0) return;
  NormalEquations equations(size, size);
  Minimize(
      {linearize, try_step, [&] { Accept(); }, most_steps, 1e-9, least_gain, 2},
      equations, 0);
  refit_states();
}

}  // namespace kinshape::fit
