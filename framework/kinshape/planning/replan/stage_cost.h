// The cost of a plan's stages and of its end, with Gauss-Newton expansions.
#pragma once

#include <algorithm>
#include <cmath>

#include "kinshape/planning/replan/stage_model.h"

namespace kinshape {

// The first and second derivatives of a cost, by the state and the input.
template <int N, int M>
struct Expansion {
  Expansion(int n, int m)
      : x(Sized<2 * N>::Zero(2 * n)),
        u(Sized<M>::Zero(m)),
        xx(Sized<2 * N, 2 * N>::Zero(2 * n, 2 * n)),
        ux(Sized<M, 2 * N>::Zero(m, 2 * n)),
        uu(Sized<M, M>::Zero(m, m)) {}

  // Adds a function of one quantity, which has this slope and curvature in it.
  void Add(const Sized<2 * N>& by_state, double slope, double curvature) {
    x += slope * by_state;
    xx += (curvature * by_state) * Transposed(by_state);
  }

  Sized<2 * N> x;
  Sized<M> u;
  Sized<2 * N, 2 * N> xx;
  Sized<M, 2 * N> ux;
  Sized<M, M> uu;
};

// Each function returns a cost, and adds its derivatives to `sum` unless that
// is null. `terms` are the system's at `x`.
template <int N, int M>
class StageCost {
 public:
  using X = Sized<2 * N>;
  using U = Sized<M>;
  using Sum = Expansion<N, M>;
  using Slopes = typename StageModel<N, M>::template Slopes<N>;

  explicit StageCost(const ReplanProblem& problem)
      : p_(problem), machine_(problem.task.machine) {}

  double OfStage(const X& x, const U& u, const Terms& terms, Sum* sum) const {
    const X offset = Offset(x);
    return OfState(offset, terms, 1, sum) + OfInput(u, sum) +
           ToGo(offset, kToGoWeight * p_.step * machine_.frequency, kStageKnee,
                sum);
  }

  // `acceleration` is needed only with `sum`.
  double OfLimits(const X& x, const X& rate, const U& u,
                  const Slopes* acceleration, Sum* sum) const {
    const int n = x.rows() / 2;
    double cost = 0;
    for (const SoftLimit& limit : p_.limits) {
      const int joint = limit.drive.joint;
      const auto& [per_q, per_v, per_a] = limit.per_motion;
      const double value = limit.per_effort * u[limit.input] +
                           per_q * x[joint] + per_v * rate[joint] +
                           per_a * rate[n + joint] + limit.offset;
      const double excess =
          value - std::clamp(value, limit.range.lower, limit.range.upper);
      if (excess == 0) continue;
      const double weight = kLimitWeight / (limit.unit * limit.unit);
      cost += weight * excess * excess;
      if (sum == nullptr) continue;
      X by_state = X::Zero(2 * n);
      U by_input = U::Zero(u.rows());
      for (int i = 0; i < 2 * n; ++i)
        by_state[i] = per_a * acceleration->x(joint, i);
      for (int i = 0; i < u.rows(); ++i)
        by_input[i] = per_a * acceleration->u(joint, i);
      by_state[joint] += per_q;
      by_state[n + joint] += per_v;
      by_input[limit.input] += limit.per_effort;
      sum->Add(by_state, 2 * weight * excess, 2 * weight);
      sum->u += 2 * weight * excess * by_input;
      sum->ux += (2 * weight * by_input) * Transposed(by_state);
      sum->uu += (2 * weight * by_input) * Transposed(by_input);
    }
    return cost;
  }

  double OfEnd(const X& x, const Terms& terms, Sum* sum) const {
    const X offset = Offset(x);
    return OfState(offset, terms, kEndTime / (p_.step * machine_.frequency),
                   sum) +
           ToGo(offset, kToGoWeight, kEndKnee, sum) +
           OfEnergy(offset, terms, sum);
  }

 private:
  static constexpr double kLimitWeight = 30;
  static constexpr double kToGoWeight = 0.5;
  // Above these values, the cost to go counts only by its logarithm.
  static constexpr double kStageKnee = 0.04;
  static constexpr double kEndKnee = 0.17;
  // The last state costs as much as staying in it for this natural time.
  static constexpr double kEndTime = 1.1;

  // From here on, `x` is the state less the target.
  double OfState(const X& x, const Terms& terms, double factor,
                 Sum* sum) const {
    const int n = x.rows() / 2;
    double cost = 0;
    const double lack = Lack(x, terms);
    for (int i = 0; i < n; ++i) {
      const double weight = factor * p_.position_weights[i];
      const double speed_weight = factor * p_.speed_weights[i];
      const double d = x[i];
      // An endless hinge costs d^2 (1 - d^2 / (2 pi^2)), which is smooth at
      // half a turn.
      const double bend = machine_.endless[i]
                              ? d * d / (std::numbers::pi * std::numbers::pi)
                              : 0;
      cost +=
          weight * d * d * (1 - bend / 2) + speed_weight * x[n + i] * x[n + i];

      if (sum == nullptr) continue;
      sum->x[i] += 2 * weight * d * (1 - bend);
      sum->xx(i, i) += 2 * weight * (1 - bend);
      sum->x[n + i] += 2 * speed_weight * x[n + i];
      sum->xx(n + i, n + i) += 2 * speed_weight;
    }
    if (p_.height_weight == 0 || lack <= 0) return cost;
    // The cost is ln(1 + lack / (kKnee climb)), which is steepest at the top.
    constexpr double kKnee = 0.25;
    const double grown = 1 + lack / (kKnee * p_.climb);
    const double top = factor * p_.height_weight / std::log1p(1 / kKnee);
    const double weight = top / (kKnee * p_.climb * grown);
    if (sum != nullptr) {
      sum->Add(X::From(2 * n, 1,
                       [&](int i, int) {
                         return i < n ? p_.holding_force[i] -
                                            terms.potential_gradient[i]
                                      : 0;
                       }),
               weight, weight / (2 * lack + 1e-9 * p_.climb));
    }
    return cost + top * std::log(grown);
  }

  double OfInput(const U& u, Sum* sum) const {
    double cost = 0;
    for (int i = 0; i < u.rows(); ++i) {
      const double weight = p_.input_weights[i];
      const double extra = u[i] - machine_.holding_input[i];
      cost += weight * extra * extra;
      if (sum == nullptr) continue;
      sum->u[i] += 2 * weight * extra;
      sum->uu(i, i) += 2 * weight;
    }
    return cost;
  }

  // Near the target this is the LQR's cost to go. Far off, where that says
  // little, it grows only as its logarithm.
  double ToGo(const X& offset, double factor, double knee, Sum* sum) const {
    const View<2 * N, 2 * N> matrix(p_.cost_to_go);
    const X pull = matrix * offset;
    const double size = Dot(offset, pull) / knee;
    if (sum != nullptr) {
      sum->x += 2 * factor / (1 + size) * pull;
      sum->xx += 2 * factor / (1 + size) * matrix;
    }
    return factor * knee * std::log1p(size);
  }

  // The time that pumping still needs. A swing's amplitude grows about linearly
  // in time, so that is proportional to |1 - sqrt(energy / climb)|, which is
  // rounded at zero.
  double OfEnergy(const X& x, const Terms& terms, Sum* sum) const {
    const double weight = p_.energy_weight;
    if (weight == 0) return 0;
    const int n = x.rows() / 2;
    const auto v = Sized<N>::From(
        n, 1, [&](int i, int) { return p_.swings[i] * x[n + i]; });
    const Sized<N> momentum = View<N, N>(terms.inertia) * v;
    const double energy =
        1 + (Dot(v, momentum) / 2 - Lack(x, terms)) / p_.climb;
    constexpr double kFloor = 1e-4;
    const double amplitude = std::sqrt(std::max(energy, 0.0) + kFloor);
    constexpr double kKnee = 0.2;
    const double distance = std::hypot(amplitude - 1, kKnee);
    // Below the energy of rest, the cost is flat.
    if (sum != nullptr && energy > -kFloor) {
      const X slopes = X::From(2 * n, 1, [&](int i, int) {
        return i < n ? terms.potential_gradient[i] - p_.holding_force[i] +
                           Dot(v, View<N, N>(terms.inertia_gradient[i]) * v) / 2
                     : p_.swings[i - n] * momentum[i - n];
      });
      sum->Add(0.5 / (amplitude * p_.climb) * slopes,
               weight * (amplitude - 1) / distance, weight / distance);
    }
    return weight * (distance - kKnee);
  }

  // The potential energy that is missing, less the holding input's work.
  double Lack(const X& offset, const Terms& terms) const {
    double lack = p_.potential - terms.potential;
    for (int i = 0; i < offset.rows() / 2; ++i)
      lack += p_.holding_force[i] * offset[i];
    return lack;
  }

  X Offset(X x) const {
    for (int i = 0; i < x.rows() / 2; ++i) {
      x[i] -= machine_.target[i];
      if (machine_.endless[i]) x[i] -= runtime::NearestTurns(x[i]);
    }
    return x;
  }

  const ReplanProblem& p_;
  const runtime::Machine& machine_;
};

}  // namespace kinshape
