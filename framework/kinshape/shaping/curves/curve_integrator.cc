#include "kinshape/shaping/curves/curve_integrator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "kinshape/math/sized.h"
#include "kinshape/support/cancellation.h"

namespace kinshape {
namespace {

// The evaluations of the field that one call may take. For up to three joints
// they fit into half a millisecond.
double CallBudget(const Field& field) {
  if (field.draft()) return 40;
  // A scenario without tables serves as a reference for them, so accuracy comes
  // first.
  if (!field.tabulate()) return 20'000;
  return field.joints() == 2 ? 400 : field.joints() == 3 ? 240 : 2000;
}

// The state is a matrix. Its rows are the m actuated coordinates less their
// targets, ln sigma and P, the last two relative to the starting point. Column
// 0 holds the values, the others their sensitivities to the starting q_a.
class BulirschStoer final : public CurveIntegrator {
 public:
  BulirschStoer(const Field& field, Detail detail)
      : field_(field),
        m_(field.joints() - 1),
        k_(field.k()),
        rows_(m_ + 2),
        columns_(detail == Detail::kValues ? 1 : 1 + m_),
        tolerance_(detail == Detail::kValues ? 1e-13
                   : field.draft()           ? 1e-4
                                             : 1e-10),
        budget_(detail == Detail::kWithinBudget ? CallBudget(field)
                                                : kInfinity),
        state_(static_cast<std::size_t>(rows_) * columns_),
        start_rate_(state_),
        rate_(state_),
        earlier_(state_),
        jacobian_(static_cast<std::size_t>(rows_) * rows_),
        q_(field.target()) {
    estimates_.fill(state_);
  }

  bool Evaluate(const Vector& q, CurvePoint& point) override {
    ThrowIfCancelled();
    first_work_ = work_;
    std::ranges::fill(state_, 0);
    for (int i = 0; i < m_; ++i) {
      state_[i] =
          q[ActuatedIndex(i, k_)] - field_.target()[ActuatedIndex(i, k_)];
      if (columns_ > 1) state_[i + (1 + i) * rows_] = 1;
    }
    if (!Differentiate(state_, q[k_], start_rate_)) return false;
    const Rates start = rates_;
    if (!ReachSection(q[k_])) return false;

    std::copy_n(state_.data(), m_, point.z.data());
    point.schur = std::exp(-state_[m_]);
    point.potential = -point.schur * field_.load_scale() * state_[m_ + 1];
    if (columns_ > 1) SetGradients(start, point);
    return point.schur > 0 && std::isfinite(point.potential);
  }

  std::int64_t work() const override { return work_; }

 private:
  using State = std::vector<double>;

  static constexpr int kEstimates = 8;

  // The derivatives by q_k follow from the change along the curve.
  void SetGradients(const Rates& start, CurvePoint& point) const {
    for (int row = 0; row < m_; ++row) point.z_jacobian(row, k_) = 0;
    point.schur_gradient[k_] = point.schur * start.growth;
    point.potential_gradient[k_] = point.schur * start.load;
    const double* column = state_.data();
    for (int i = 0; i < m_; ++i) {
      const int j = ActuatedIndex(i, k_);
      column += rows_;
      for (int row = 0; row < m_; ++row) {
        point.z_jacobian(row, j) = column[row];
        point.z_jacobian(row, k_) -= start.slope[i] * column[row];
      }
      point.schur_gradient[j] = -point.schur * column[m_];
      point.potential_gradient[j] =
          -point.potential * column[m_] -
          point.schur * field_.load_scale() * column[m_ + 1];
      point.schur_gradient[k_] -= start.slope[i] * point.schur_gradient[j];
      point.potential_gradient[k_] -=
          start.slope[i] * point.potential_gradient[j];
    }
  }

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
      if (attempt >= max_attempts + 4 * std::min(covered, 1e3) || step < 1e-7 ||
          Spent() > 1)
        return false;
      step = std::min({step, kLongestStep, length - covered});
      if (!TryStep(from + direction * covered, direction * step)) {
        step /= 3;
        continue;
      }
      covered = step == length - covered ? length : covered + step;
      step *= 1.5;
      if (covered < length &&
          !Differentiate(state_, from + direction * covered, start_rate_))
        return false;
    }
    return true;
  }

  // The share of its budget that this call has used.
  double Spent() const {
    return static_cast<double>(work_ - first_work_) / budget_;
  }

  // A call that has used half of its work gives up digits to get there.
  double Tolerance() const {
    return std::max(tolerance_, Spent() < 0.5    ? 0
                                : Spent() < 0.75 ? 1e-7
                                                 : 1e-5);
  }

  // Gragg, Bulirsch and Stoer: midpoint rules with ever more substeps are
  // extrapolated until two orders agree. Odeint's own version allocates.
  bool TryStep(double from, double step) {
    double last_error = kInfinity;
    for (int order = 0; order < kEstimates; ++order) {
      if (!TakeMidpoints(from, step, 2 * (order + 1), estimates_[order]))
        return false;
      if (order == 0) continue;
      const double error = Extrapolate(order);
      if (error < Tolerance()) {
        state_.swap(estimates_[0]);
        return true;
      }
      if (!(error < last_error / 3) && order > 2) return false;
      last_error = error;
    }
    return false;
  }

  bool TakeMidpoints(double from, double step, int substeps, State& state) {
    const double substep = step / substeps;
    for (std::size_t i = 0; i < state.size(); ++i) {
      earlier_[i] = state_[i];
      state[i] = state_[i] + substep * start_rate_[i];
    }
    for (int done = 1; done < substeps; ++done) {
      if (!Differentiate(state, from + done * substep, rate_)) return false;
      AddScaled(earlier_.data(), 2 * substep, rate_.data(), rows_ * columns_);
      state.swap(earlier_);
    }
    return true;
  }

  // Extrapolates to a zero substep, into estimates_[0]. Returns the error,
  // taken as the difference from the next best estimate.
  double Extrapolate(int order) {
    for (int lower = order - 1; lower >= 0; --lower) {
      const double ratio = (order + 1.0) / (lower + 1.0);
      const double gain = 1 / (ratio * ratio - 1);
      State& coarse = estimates_[lower];
      const State& fine = estimates_[lower + 1];
      for (std::size_t i = 0; i < fine.size(); ++i)
        coarse[i] = fine[i] + gain * (fine[i] - coarse[i]);
    }
    const State& best = estimates_[0];
    double error = 0;
    for (std::size_t i = 0; i < best.size(); ++i) {
      const double miss =
          std::abs(best[i] - estimates_[1][i]) / (1 + std::abs(best[i]));
      if (std::isnan(miss)) return kInfinity;
      error = std::max(error, miss);
    }
    return error;
  }

  // Computes d state / d q_k. Returns false where the field is not defined.
  bool Differentiate(const State& state, double free_coordinate, State& rate) {
    ++work_;
    q_[k_] = free_coordinate;
    for (int i = 0; i < m_; ++i)
      q_[ActuatedIndex(i, k_)] =
          field_.target()[ActuatedIndex(i, k_)] + state[i];
    if (!(columns_ > 1 ? field_.Evaluate(q_, rates_, gradients_)
                       : field_.Evaluate(q_, rates_)))
      return false;
    const double weight =
        (state[m_] == 0 ? 1 : std::exp(state[m_])) / field_.load_scale();
    for (int i = 0; i < m_; ++i) rate[i] = rates_.slope[i];
    rate[m_] = rates_.growth;
    rate[m_ + 1] = weight * rates_.load;
    if (columns_ == 1) return true;
    double* column = jacobian_.data();
    for (int j = 0; j < m_; ++j, column += rows_) {
      for (int i = 0; i < m_; ++i) column[i] = gradients_.slope(i, j);
      column[m_] = gradients_.growth[j];
      column[m_ + 1] = weight * gradients_.load[j];
    }
    column[m_ + 1] = rate[m_ + 1];
    MultiplyInto(jacobian_.data(), &state[rows_], rows_, rows_, m_,
                 &rate[rows_]);
    return true;
  }

  Field field_;
  int m_;
  int k_;
  int rows_;
  int columns_;
  double tolerance_;
  double budget_;
  State state_;
  State start_rate_;
  State rate_;
  State earlier_;
  State jacobian_;  // d rate / d state, for column 0.
  std::array<State, kEstimates> estimates_;
  Vector q_;
  Rates rates_;
  RateGradients gradients_;
  std::int64_t work_ = 0;
  std::int64_t first_work_ = 0;  // That before this call.
};

}  // namespace

std::unique_ptr<CurveIntegrator> MakeIntegrator(
    const Field& field, CurveIntegrator::Detail detail) {
  return std::make_unique<BulirschStoer>(field, detail);
}

}  // namespace kinshape
