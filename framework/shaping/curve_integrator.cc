#include "kinshape/shaping/curve_integrator.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>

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
        trial_(state_),
        stepper_(Tolerance(detail), Tolerance(detail), 1, 0) {
    // The stepper sizes its buffers in its first step.
    double t = 0;
    double dt = 1;
    stepper_.try_step([](const State&, State& rate,
                         double) { std::fill(rate.begin(), rate.end(), 0); },
                      trial_, t, dt);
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

  static double Tolerance(Detail detail) {
    return detail == Detail::kValues ? 1e-12 : 1e-10;
  }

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
    stepper_.reset();
    for (int attempt = 0; covered < length; ++attempt) {
      if (attempt >= max_attempts + 4 * std::min(covered, 1e3) || step < 1e-7)
        return false;
      const double tried = std::min({step, kLongestStep, length - covered});
      double reached = covered;
      step = tried;
      left_field_ = false;
      trial_ = state_;
      const auto result = stepper_.try_step(
          [&](const State& state, State& rate, double distance) {
            Differentiate(state, from + direction * distance, rate);
            View(rate) *= direction;
          },
          trial_, reached, step);
      if (left_field_ || !View(trial_).allFinite()) {
        step = tried / 4;
        stepper_.reset();
      } else if (result == boost::numeric::odeint::success) {
        state_ = trial_;
        covered = tried == length - covered ? length : reached;
      }
    }
    return true;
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
  State trial_;
  boost::numeric::odeint::bulirsch_stoer<State> stepper_;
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
  return implementation_->Evaluate(q, point);
}

}  // namespace kinshape
