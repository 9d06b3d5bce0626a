#include "kinshape/design/start_box.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/ideal_loop.h"
#include "kinshape/model/lqr.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/model/turns.h"

namespace kinshape {

StartBox::StartBox(std::shared_ptr<const System> system, const Vector& target,
                   Limits limits, const std::optional<StateBox>& region)
    : system_(std::move(system)),
      model_(*system_, target),
      limits_(std::move(limits)),
      room_(model_.holding_input.size()) {
  // With no limit on an input, the quickest design would be a violent one.
  constexpr double kAssumedLimit = 6;  // In natural units.
  const NaturalScale scale(system_->info(), model_);
  for (int i = 0; i < room_.size(); ++i) {
    const double holding = model_.holding_input[i];
    Interval& range = limits_.inputs[i];
    for (const auto& [end, side] :
         {std::pair(&range.lower, -1), std::pair(&range.upper, 1)}) {
      if (side * (*end - holding) > kViolentInput * scale.input[i])
        *end = holding + side * kAssumedLimit * scale.input[i];
    }
    room_[i] = std::max(RoomAround(range, holding), 1e-3 * scale.input[i]);
  }
  frequency_ = scale.frequency;
  pace_ = scale.frequency *
          std::sqrt(std::min(1.0, room_.cwiseQuotient(scale.input).minCoeff()));
  if (region)
    reach_ = *region;
  else
    ChooseReach(scale.position);
  Orient();
  if (!region) FitReachToInputs();
}

double StartBox::horizon() const {
  constexpr double kHorizon = 35;  // In natural units, so about eight swings.
  return kHorizon / pace_;
}

// A cart or a wheel can be anywhere, so it starts further off than a pendulum.
double StartBox::CyclicReach(int joint, const Vector& units) const {
  constexpr double kUsual = 3;  // In natural units.

  constexpr double kMostAngle = 20;   // In radians.
  constexpr double kSmallLean = 0.1;  // In natural units.
  constexpr double kLeastCoupling = 1e-3;
  double reach = kUsual * units[joint];
  if (!system_->info().coordinates[joint].is_hinge()) return reach;
  // A light wheel has to turn a long way to move a free joint by a little.
  for (const int k : model_.free_joints) {
    const Matrix& m = model_.inertia;
    if (m(k, joint) * m(k, joint) < kLeastCoupling * m(k, k) * m(joint, joint))
      continue;
    const double ratio = std::abs(m(k, k) / m(k, joint));
    reach =
        std::max(reach, std::min(kMostAngle, kSmallLean * ratio * units[k]));
  }
  return reach;
}

void StartBox::ChooseReach(const Vector& units) {
  constexpr double kOfRange = 0.8;
  constexpr double kSpeed = 0.3;  // Of that of a swing through the whole reach.
  reach_ = {units, units};
  for (int i = 0; i < units.size(); ++i) {
    double& reach = reach_.q[i];
    if (IsCyclic(*system_, model_.target, i)) reach = CyclicReach(i, units);
    reach =
        std::clamp(kOfRange * RoomAround(limits_.joints[i], model_.target[i]),
                   0.01 * units[i], reach);
    reach_.v[i] = kSpeed * pace_ * reach;
    if (!limits_.speeds.empty())
      reach_.v[i] =
          std::min(reach_.v[i], kSpeed * RoomAround(limits_.speeds[i], 0));
  }
}

// The design must not depend on which way a joint's axis is drawn. So each
// joint is oriented by its coupling to an earlier one, or else by its load or
// the wider side of its range.
void StartBox::Orient() {
  const Vector load = Times(model_.input_matrix, model_.holding_input);
  signs_ = Vector::Ones(load.size());
  const std::optional<Regulator> usual = SolveLqr(model_, BrysonWeights());
  for (int j = 0; usual && j < load.size(); ++j) {
    const Eigen::MatrixXd& p = usual->cost_to_go;
    const Interval& range = limits_.joints[j];
    if (std::abs(load[j]) > 1e-9 * load.norm()
            ? load[j] < 0
            : range.lower + range.upper < 2 * model_.target[j] - 1e-9)
      signs_[j] = -1;
    for (int i = j - 1; i >= 0; --i) {
      if (p(i, j) * p(i, j) > 1e-6 * p(i, i) * p(j, j))
        signs_[j] = p(i, j) > 0 ? signs_[i] : -signs_[i];
    }
  }
}

void StartBox::FitReachToInputs() {
  // The LQR with almost no weight on the state only mirrors the unstable poles.
  // No law brings a mode back from where that gain asks for twice the limit.
  constexpr double kOfRecoverable = 0.7;
  Weights frugal = BrysonWeights();
  for (double& weight : frugal.state) weight *= 1e-7;
  if (const std::optional<Regulator> least = SolveLqr(model_, frugal)) {
    const Eigen::Index n = reach_.q.size();
    for (Eigen::Index j = 0; j < 2 * n; ++j) {
      double& reach = j < n ? reach_.q[j] : reach_.v[j - n];
      reach =
          std::min(reach, 2 * kOfRecoverable /
                              least->gain.col(j).cwiseQuotient(room_).norm());
    }
  }
  // With many joints the demands add up, and a box from which hardly anything
  // is recovered cannot tell designs apart.
  constexpr double kHighestCost = 0.85;
  for (int round = 0; round < 12; ++round) {
    const std::optional<Regulator> usual = SolveLqr(model_, BrysonWeights());
    if (!usual) return;
    if (Try(*MakeLqrLaw(system_, model_, *usual)).cost < kHighestCost) return;
    reach_ = {0.75 * reach_.q, 0.75 * reach_.v};
  }
}

Weights StartBox::BrysonWeights() const {
  // A light joint with a strong input would get a pole that no rig can follow.
  constexpr double kFastestPole = 4;  // In natural units.
  const double fastest = kFastestPole * frequency_;
  const Eigen::VectorXd authority =
      (model_.b.bottomRows(model_.joints()) * room_.asDiagonal())
          .rowwise()
          .norm();
  Weights weights;
  for (const auto& [pace, pole] :
       {std::pair(1.0, fastest * fastest), std::pair(pace_, fastest)}) {
    for (int i = 0; i < model_.joints(); ++i)
      weights.state.push_back(
          std::pow(std::max(pace * reach_.q[i], authority[i] / pole), -2));
  }
  for (const double room : room_) weights.input.push_back(std::pow(room, -2));
  return weights;
}

void StartBox::Hold(const Start& start) {
  held_ = start;
  reach_ = {reach_.q.cwiseMax((start.q - model_.target).cwiseAbs()),
            reach_.v.cwiseMax(start.v.cwiseAbs())};
}

// This is the Kronecker sequence of the generalised golden ratio, which fills a
// box evenly in any dimension.
Start StartBox::StartAt(int index) const {
  const int n = model_.joints();
  double ratio = 2;
  for (int i = 0; i < 20; ++i) ratio = std::pow(1 + ratio, 1.0 / (2 * n + 1));
  Eigen::VectorXd place(2 * n);
  double stride = 1;
  for (double& entry : place)
    entry = 2 * std::remainder((index + 1) * (stride /= ratio), 1.0);
  if (held_ && index % 4 == 0) {
    const double share = 0.8 + 0.3 * place[0];
    return {model_.target + share * (held_->q - model_.target),
            share * held_->v};
  }
  return {
      model_.target + signs_.cwiseProduct(reach_.q).cwiseProduct(place.head(n)),
      signs_.cwiseProduct(reach_.v).cwiseProduct(place.tail(n))};
}

Recovery StartBox::Try(const Law& law, Stretch starts, double bound) const {
  const auto [first, count] = starts;
  constexpr double kBand = 0.03;  // As a share of the reach.
  const RunRules rules{.unit = reach_.q,
                       .frequency = pace_,
                       .band = kBand * reach_.q,
                       .duration = 3 * horizon(),
                       .tolerance = 1e-3,
                       .converged_share = 0.3,
                       .energy_rise = 10,
                       .most_steps = 400};
  const auto loop = MakeIdealLoop(*system_, law, limits_, rules);
  Recovery recovery{0, 0};
  for (int i = 0; i < count; ++i) {
    // The mean so far misses the whole one by less than this, nearly always.
    const double doubt = 0.6 * std::sqrt(1.0 / i - 1.0 / count);
    if (recovery.cost >= bound ||
        (i >= 4 && recovery.cost * count / i > bound + doubt))
      return {std::max(bound, 1.0), 0};
    const Start start = StartAt(first + i);
    const RunOutcome run = loop->Run(start.q, start.v, nullptr);
    const bool converged = run.end == RunEnd::kConverged;
    // Of two laws that recover alike, the one that saturates less is better.
    const double strain = 0.05 * std::log(std::max(1.0, run.peak_demand));
    recovery.cost +=
        (converged ? std::tanh(run.time_off_target / horizon() + strain) : 1) /
        count;
    if (converged && run.settling_time < horizon())
      recovery.share += 1.0 / count;
  }
  return recovery;
}

}  // namespace kinshape
