#include "kinshape/fit/prediction.h"

#include <algorithm>
#include <cmath>

#include "kinshape/math/runge_kutta.h"
#include "kinshape/model/dynamics.h"

namespace kinshape::fit {
namespace {

template <int N>
class RigSimulator {
 public:
  using Joints = Sized<N>;
  using State = Sized<2 * N>;

  RigSimulator(const RigModel& model, double step)
      : model_(model),
        inputs_(model.system->info().inputs),
        terms_(model.system->info()),
        n_(model.system->info().joints()),
        least_lead_(step / 2),
        q_(n_),
        v_(n_),
        effort_(std::ssize(inputs_)) {}

  // `u` has the inputs, with a setpoint for a drive, and then `forces` forces.
  State Rate(const State& x, const double* u, int forces) {
    const View<N> v(x.data() + n_, n_);
    Store(View<N>(x.data(), n_), q_);
    Store(v, v_);
    model_.system->Evaluate(q_, terms_);
    const int m = static_cast<int>(inputs_.size());
    for (int j = 0; j < m; ++j) {
      const std::optional<Drive>& drive = inputs_[j].drive;
      effort_[j] = drive ? std::clamp(u[j] - drive->Feedback(q_, v_),
                                      drive->effort.lower, drive->effort.upper)
                         : u[j];
    }
    ForwardDynamics<N, kInputsOf<N>> forward(
        terms_, v, View<kInputsOf<N>>(effort_), model_.damping);
    for (int i = 0; i < forces; ++i) forward.force[i] += u[m + i];
    for (int i = 0; i < model_.cross_damping.rows(); ++i)
      forward.force[i] -= model_.cross_damping.col(i).dot(v_);
    Joints a = forward.acceleration();
    AddDryFriction(forward.mobility, v, a);
    return Stacked<N>(v, a);
  }

  // One step. `first` and `second` are the mean inputs
  // over its halves, and `setpoint` the state of drives that integrate.
  [[gnu::flatten]] void Step(double h, const double* first,
                             const double* second, int count, State& x,
                             Vector& setpoint) {
    const int m = static_cast<int>(inputs_.size());
    std::array<std::array<double, std::size_t{2} * kMaxJoints>, 3> u;
    for (int j = 0; j < count; ++j) {
      for (int at = 0; at < 3; ++at)
        u[at][j] = first[j] + (at - 0.5) * (second[j] - first[j]);
      if (j >= m || !inputs_[j].drive || !inputs_[j].drive->integrates)
        continue;
      const Interval& range = inputs_[j].drive->setpoint;
      u[0][j] = setpoint[j];
      for (const int at : {1, 2})
        u[at][j] = setpoint[j] =
            std::clamp(setpoint[j] + h / 2 * (at == 1 ? first : second)[j],
                       range.lower, range.upper);
    }
    const auto rate = [&](const State& at, int halves) {
      return Rate(at, u[halves].data(), count - m);
    };
    RungeKuttaStep(rate, h, rate(x, 0), x);
  }

 private:
  // Gauss-Seidel passes, which end at once while every joint slips.
  void AddDryFriction(const Sized<N, N>& mobility, const View<N>& v,
                      Joints& a) const {
    std::array<double, std::size_t{2} * kMaxJoints> force;
    std::fill_n(force.begin(), model_.friction.size(), 0);
    for (int pass = 0; pass < 8; ++pass) {
      bool settled = true;
      for (std::size_t i = 0; i < model_.friction.size(); ++i) {
        const DryFriction& law = model_.friction[i];
        const View<N> along(law.along);
        const Joints effect = mobility * along;
        const double own = Dot(along, effect);
        // Looking this far ahead keeps a steep law stable at the step.
        const double lead =
            std::max(law.lead, least_lead_ - 1 / (law.slope * own));
        const double wanted =
            -(Dot(along, v) + lead * (Dot(along, a) - own * force[i])) /
            (1 / law.slope + lead * own);
        const double change =
            std::clamp(wanted, -law.limit, law.limit) - force[i];
        force[i] += change;
        a += change * effect;
        settled = settled && (std::abs(wanted) > 4 * law.limit || change == 0);
      }
      if (settled) return;
    }
  }

  const RigModel& model_;
  const std::vector<Input>& inputs_;
  Terms terms_;
  int n_;
  double least_lead_;
  Vector q_;
  Vector v_;
  Vector effort_;
};

template <int N>
Eigen::MatrixXd Integrate(const RigModel& model, const Stretch& stretch,
                          const Forcing& forcing,
                          const Eigen::VectorXd& state) {
  const int n = static_cast<int>(stretch.q.rows());
  Vector offset = model.offset + model.log_offsets.col(stretch.log);
  if (state.size() % 2 == 1)
    offset += state[state.size() - 1] * Vector::Unit(n, kLean);
  const Vector start = state.head(n) - offset;
  const Vector speed = state.segment(n, n);
  const std::vector<Input>& inputs = model.system->info().inputs;
  Vector setpoint = Vector::Zero(std::ssize(inputs));
  for (int j = 0; j < setpoint.size(); ++j) {
    if (inputs[j].drive) setpoint[j] = inputs[j].drive->Feedback(start, speed);
  }
  RigSimulator<N> motion(model,
                         2 * (stretch.time.back() - stretch.time.front()) /
                             static_cast<double>(forcing.means.cols()));
  Sized<2 * N> x = Stacked<N>(start, speed);
  const View<N> v(x.data() + n, n);
  Eigen::MatrixXd readings =
      Eigen::MatrixXd::Constant(n, stretch.q.cols(), kNaN);
  for (int row = 0, half = 0;; ++row) {
    for (int i = 0; i < n; ++i)
      readings(i, row) =
          x[i] + offset[i] - (i == kLean ? model.lean_delay * v[i] : 0);
    if (row == std::ssize(forcing.steps) || !(Dot(v, v) < 1e16))
      return readings;
    const int steps = forcing.steps[row];
    const double h = (stretch.time[row + 1] - stretch.time[row]) / steps;
    for (int step = 0; step < steps; ++step, half += 2)
      motion.Step(h, &forcing.means(0, half), &forcing.means(0, half + 1),
                  static_cast<int>(forcing.means.rows()), x, setpoint);
  }
}

// Fills in one signal's mean between each pair of `edges`, moved by `delay`.
void AverageSignal(const Stretch& stretch, int signal,
                   const std::vector<double>& edges, double delay,
                   double dead_zone, Eigen::MatrixXd& means) {
  const std::vector<double>& time = stretch.input_time;
  const int count = static_cast<int>(time.size());
  int next = 0;  // The first row after the present instant.
  for (int i = 0; i < means.cols(); ++i) {
    double sum = 0;
    const double end = edges[i + 1] - delay;
    for (double from = edges[i] - delay; from < end;) {
      while (next < count && time[next] <= from) ++next;
      const double to = next < count ? std::min(end, time[next]) : end;
      double value = stretch.input(signal, std::max(next - 1, 0));
      if (!stretch.held && next > 0 && next < count)
        value += (stretch.input(signal, next) - value) *
                 ((from + to) / 2 - time[next - 1]) /
                 (time[next] - time[next - 1]);
      sum += (value - std::clamp(value, -dead_zone, dead_zone)) * (to - from);
      from = to;
    }
    means(signal, i) = sum / (edges[i + 1] - edges[i]);
  }
}

}  // namespace

Eigen::VectorXd Accelerations(const RigModel& model,
                              const std::vector<Operation>& operations) {
  const int n = model.system->info().joints();
  RigSimulator<kAny> motion(model, 0);
  Eigen::MatrixXd all(n, operations.size());
  for (int k = 0; k < all.cols(); ++k) {
    const Operation& at = operations[k];
    const auto rate = motion.Rate(Stacked<kAny>(at.q, at.v), at.u.data(), 0);
    std::copy_n(rate.data() + n, n, &all(0, k));
  }
  return all.reshaped();
}

double LongestStep(const RigModel& model, const Vector& q, double frequency) {
  const SystemInfo& info = model.system->info();
  Terms terms(info);
  model.system->Evaluate(q, terms);
  const Matrix mobility = InvertPositive(terms.inertia);
  double rate = mobility.diagonal().dot(model.damping);
  for (int j = 0; j < info.input_count(); ++j) {
    const std::optional<Drive>& drive = info.inputs[j].drive;
    if (!drive) continue;
    const double reach = mobility(drive->joint, drive->joint) *
                         terms.input_matrix(drive->joint, j);
    rate += std::max(std::abs(reach * drive->per_speed),
                     std::sqrt(std::abs(reach * drive->per_position)));
  }
  return std::max(0.0005 / frequency, std::min(0.05 / frequency, 0.8 / rate));
}

Forcing::Forcing(const Stretch& stretch, const RigModel& model,
                 double longest_step) {
  std::vector<double> edges{stretch.time[0]};
  for (std::size_t row = 1; row < stretch.time.size(); ++row) {
    const double from = stretch.time[row - 1];
    const double length = stretch.time[row] - from;
    const int count = static_cast<int>(std::ceil(length / longest_step));
    steps.push_back(count);
    for (int half = 1; half <= 2 * count; ++half)
      edges.push_back(from + length * half / (2 * count));
  }
  means.resize(stretch.input.rows(), std::ssize(edges) - 1);
  for (int signal = 0; signal < means.rows(); ++signal) {
    const bool is_input = signal < model.dead_zone.size();
    AverageSignal(stretch, signal, edges,
                  is_input ? model.delay : model.force_delay,
                  is_input ? model.dead_zone[signal] : 0, means);
  }
}

Eigen::MatrixXd Predict(const RigModel& model, const Stretch& stretch,
                        const Forcing& forcing, const Eigen::VectorXd& state) {
  try {
    const int n = FixedSize(model.system->info());
    return (n == 2   ? Integrate<2>
            : n == 3 ? Integrate<3>
                     : Integrate<kAny>)(model, stretch, forcing, state);
  } catch (const InputError&) {  // A plugin has refused a wild state.
    return Eigen::MatrixXd::Constant(stretch.q.rows(), stretch.q.cols(), kNaN);
  }
}

}  // namespace kinshape::fit
