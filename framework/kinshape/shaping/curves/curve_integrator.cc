#include "kinshape/shaping/curves/curve_integrator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <boost/numeric/odeint/stepper/modified_midpoint.hpp>

#include "kinshape/support/errand.h"

namespace kinshape {

// The state is a matrix. Its rows are the m actuated coordinates less their
// targets, ln sigma and P, the last two relative to the starting point. Column
// 0 holds the values, the others their sensitivities to the starting q_a.
class CurveIntegrator::Implementation {
 public:
  Implementation(const Field& field, Detail detail)
      : field_(field),
        m_(field.joints() - 1),
        k_(field.k()),
        columns_(detail == Detail::kValues ? 1 : 1 + m_),
        state_(static_cast<std::size_t>(m_ + 2) * columns_),
        start_rate_(state_),
        tolerance_(detail == Detail::kValues ? 1e-13 : 1e-10) {
    estimates_.fill(state_);
    // The stepper sizes its buffers in its first step.
    midpoint_.do_step([](const State&, State&, double) {}, state_, start_rate_,
                      0.0, estimates_[0], 1.0);
  }

  bool Evaluate(const Vector& q, CurvePoint& point) {
    Rates start;
    if (!field_.Evaluate(q, start)) return false;
    Table state = View(state_);
    state.setZero();
    for (int i = 0; i < m_; ++i) {
      state(i, 0) =
          q[ActuatedIndex(i, k_)] - field_.target()[ActuatedIndex(i, k_)];
      if (columns_ > 1) state(i, 1 + i) = 1;
    }
    if (!ReachSection(q[k_])) return false;

    point.z = state.col(0).head(m_);
    point.schur = std::exp(-state(m_, 0));
    const double potential_unit = point.schur * field_.load_scale();
    point.potential = -potential_unit * state(m_ + 1, 0);
    if (columns_ > 1) {
      // The derivatives by q_k follow from the change along the curve.
      point.z_jacobian.col(k_).setZero();
      point.schur_gradient[k_] = point.schur * start.growth;
      point.potential_gradient[k_] = point.schur * start.load;
      for (int i = 0; i < m_; ++i) {
        const int j = ActuatedIndex(i, k_);
        point.z_jacobian.col(j) = state.col(1 + i).head(m_);
        point.schur_gradient[j] = -point.schur * state(m_, 1 + i);
        point.potential_gradient[j] = -point.potential * state(m_, 1 + i) -
                                      potential_unit * state(m_ + 1, 1 + i);
        point.z_jacobian.col(k_) -= start.slope[i] * point.z_jacobian.col(j);
        point.schur_gradient[k_] -= start.slope[i] * point.schur_gradient[j];
        point.potential_gradient[k_] -=
            start.slope[i] * point.potential_gradient[j];
      }
    }
    return point.schur > 0 && std::isfinite(point.potential);
  }

  std::int64_t work() const { return work_; }

 private:
  using State = std::vector<double>;
  using Table = Eigen::Map<Eigen::MatrixXd>;

  static constexpr int kEstimates = 8;

  Table View(State& state) const { return {state.data(), m_ + 2, columns_}; }

  // A curve that meets X_k = 0 needs ever smaller steps, and is given up.
  bool ReachSection(double from) {
    // A table has no use for points so near the edge that they take many steps.
    const int max_attempts = columns_ > 1 ? 200 : 10;
    constexpr double kLongestStep = 1;
    const double direction = from > field_.target()[k_] ? -1 : 1;
    const double length = std::abs(from - field_.target()[k_]);
    double step = kLongestStep;
    double covered = 0;
    for (int attempt = 0; covered < length; ++attempt) {
      if (attempt >= max_attempts + 4 * std::min(covered, 1e3) || step < 1e-7)
        return false;
      step = std::min({step, kLongestStep, length - covered});
      if (!TryStep(from + direction * covered, direction * step)) {
        step /= 3;
        continue;
      }
      covered = step == length - covered ? length : covered + step;
      step *= 1.5;
    }
    return true;
  }

  // Gragg, Bulirsch and Stoer: midpoint rules with ever more substeps are
  // extrapolated until two orders agree. Odeint's own version allocates.
  bool TryStep(double from, double step) {
    const auto right_side = [&](const State& state, State& rate, double at) {
      Differentiate(state, at, rate);
    };
    left_field_ = false;
    right_side(state_, start_rate_, from);
    double last_error = kInfinity;
    for (int order = 0; order < kEstimates; ++order) {
      midpoint_.set_steps(2 * (order + 1));
      midpoint_.do_step(right_side, state_, start_rate_, from,
                        estimates_[order], step);
      if (left_field_) return false;
      for (int lower = order - 1; lower >= 0; --lower) {
        const double ratio = (order + 1.0) / (lower + 1.0);
        View(estimates_[lower]) =
            View(estimates_[lower + 1]) +
            (View(estimates_[lower + 1]) - View(estimates_[lower])) /
                (ratio * ratio - 1);
      }
      if (order == 0) continue;
      const Table best = View(estimates_[0]);
      const double error = ((best - View(estimates_[1])).array().abs() /
                            (1 + best.array().abs()))
                               .sum();
      if (error < tolerance_) {
        state_ = estimates_[0];
        return true;
      }
      if (!(error < last_error / 3) && order > 2) return false;
      last_error = error;
    }
    return false;
  }

  void Differentiate(const State& values, double free_coordinate,
                     State& rate_values) {
    const Eigen::Map<const Eigen::MatrixXd> state(values.data(), m_ + 2,
                                                  columns_);
    ++work_;
    Table rate = View(rate_values);
    Vector q = field_.target();
    q[k_] = free_coordinate;
    for (int i = 0; i < m_; ++i) q[ActuatedIndex(i, k_)] += state(i, 0);
    left_field_ =
        left_field_ || !(columns_ > 1 ? field_.Evaluate(q, rates_, gradients_)
                                      : field_.Evaluate(q, rates_));
    if (left_field_) {
      rate.setZero();
      return;
    }
    const double weight = std::exp(state(m_, 0)) / field_.load_scale();
    rate.col(0).head(m_) = rates_.slope;
    rate(m_, 0) = rates_.growth;
    rate(m_ + 1, 0) = weight * rates_.load;
    for (int column = 1; column < columns_; ++column) {
      const auto shift = state.col(column).head(m_);
      rate.col(column).head(m_) = gradients_.slope.lazyProduct(shift);
      rate(m_, column) = gradients_.growth.dot(shift);
      rate(m_ + 1, column) = weight * (rates_.load * state(m_, column) +
                                       gradients_.load.dot(shift));
    }
  }

  Field field_;
  int m_;
  int k_;
  int columns_;
  State state_;
  State start_rate_;
  double tolerance_;
  std::array<State, kEstimates> estimates_;
  boost::numeric::odeint::modified_midpoint<State> midpoint_;
  Rates rates_;
  RateGradients gradients_;
  bool left_field_ = false;
  std::int64_t work_ = 0;
};

CurveIntegrator::CurveIntegrator(const Field& field, Detail detail)
    : implementation_(std::make_unique<Implementation>(field, detail)) {}

CurveIntegrator::~CurveIntegrator() = default;

std::int64_t CurveIntegrator::work() const { return implementation_->work(); }

bool CurveIntegrator::Evaluate(const Vector& q, CurvePoint& point) {
  StopIfAsked();
  return implementation_->Evaluate(q, point);
}

}  // namespace kinshape
