#include "kinshape/planning/replan/replanner.h"

#include <algorithm>
#include <cmath>

#include "kinshape/model/turns.h"

namespace kinshape {

namespace {

// The running plan is nearly right already, and a challenger starts from
// nothing.
constexpr int kIterationsOnPlan = 2;
constexpr int kIterationsOnChallenger = 10;
// Half way, a challenger is given up if it costs this multiple of the best.
constexpr double kHopeless = 1.3;
// It must be clearly better, or the machine would dither between two plans.
constexpr double kBetter = 0.98;
constexpr double kNearlyThere = 0.3;  // A plan this cheap needs no challenger.

}  // namespace

Replanner::Replanner(const ReplanProblem& problem)
    : problem_(problem),
      ilqr_(Ilqr::Make(problem)),
      running_(problem),
      next_(problem),
      in_transit_(problem.task.inputs(),
                  std::lround(problem.effects.delay / problem.task.period)) {}

void Replanner::Restart(const Vector& u) {
  random_ = Random(0);
  started_ = false;
  in_transit_.colwise() = u;
  oldest_ = 0;
}

void Replanner::Update(double seconds, const Vector& q, const Vector& v) {
  const State state = AfterDelay(q, v);
  const double period = problem_.task.period;
  clock_ += seconds;
  // A call that restarts has evaluated the law far from its target, which may
  // be slow.
  const int budget =
      started_ ? problem_.work_per_call : problem_.work_per_call / 8;
  if (!started_ || clock_ > cycle_ - period / 2) BeginCycle(state);
  for (int work = 0; work < budget; work += ilqr_->Work()) {
    const int most =
        challengers_ == 0 ? kIterationsOnPlan : kIterationsOnChallenger;
    const bool hopeless = challengers_ > 0 &&
                          ilqr_->iterations() >= kIterationsOnChallenger / 2 &&
                          ilqr_->policy().cost > kHopeless * next_.cost;
    if (!ilqr_->finished() && ilqr_->iterations() < most && !hopeless) continue;
    KeepIfBest();
    if (next_.cost < kNearlyThere) break;
    BeginChallenger();
  }
  if (in_transit_.cols() == 0) return;
  // The input of this step joins the others only after its own state is
  // predicted.
  in_transit_.col(oldest_) = Follow(clock_, state);
  oldest_ = static_cast<int>((oldest_ + 1) % in_transit_.cols());
  predicted_ = state;
}

Vector Replanner::Input(double ahead, const Vector& q, const Vector& v) {
  if (in_transit_.cols() > 0) return Follow(clock_, predicted_);
  return Follow(clock_ + ahead, AfterDelay(q, v));
}

State Replanner::AfterDelay(const Vector& q, const Vector& v) {
  State state(2 * q.size());
  state << q, v;
  const auto count = static_cast<int>(in_transit_.cols());
  const int stride =
      std::max(1, static_cast<int>(problem_.step / problem_.task.period / 2));
  for (int first = 0; first < count; first += stride) {
    const int taken = std::min(stride, count - first);
    Vector mean = Vector::Zero(in_transit_.rows());
    for (int i = first; i < first + taken; ++i)
      mean += in_transit_.col((oldest_ + i) % count) / taken;
    ilqr_->Advance(state, mean, taken * problem_.task.period);
  }
  return state;
}

Vector Replanner::Follow(double time, const State& state) const {
  const double place =
      std::clamp<double>(time / problem_.step, 0, problem_.stages);
  const int stage =
      std::min(static_cast<int>(place + 1e-6), problem_.stages - 1);
  const double s = place - stage;
  const int m = problem_.task.inputs();
  Vector u = running_.inputs.col(stage);
  for (int j = 0; j < state.size(); ++j) {
    // This is the parabola through the stage's three states.
    const auto planned =
        running_.states.row(j).segment<3>(Eigen::Index{2} * stage);
    const double error = state[j] - ((1 - s) * (1 - 2 * s) * planned[0] +
                                     4 * s * (1 - s) * planned[1] +
                                     s * (2 * s - 1) * planned[2]);
    for (int i = 0; i < m; ++i)
      u[i] += running_.gains(i + j * m, stage) * error;
  }
  return problem_.task.Clip(u);
}

void Replanner::BeginCycle(State state) {
  const double period = problem_.task.period;
  if (started_) KeepIfBest();
  if (started_ && next_.cost < kInfinity) {
    std::swap(running_, next_);
    clock_ = std::min(clock_ - cycle_, problem_.step / 2);
    shift_ = problem_.stages_per_cycle;
    cycle_ = shift_ * problem_.step;
  } else {
    // There is no plan yet, so the machine coasts for half a cycle.
    running_.states.colwise() = state;
    running_.inputs.colwise() = problem_.task.model.holding_input;
    running_.gains.setZero();
    clock_ = 0;
    shift_ = 0;
    cycle_ = period * std::ceil(0.5 * problem_.stages_per_cycle *
                                problem_.step / period);
  }
  started_ = true;
  const int parts = static_cast<int>(
      std::ceil(2 * cycle_ / std::max(problem_.step, 2 * period) - 1e-6));
  const double part = (cycle_ - clock_) / parts;
  for (int i = 0; i < parts; ++i)
    ilqr_->Advance(state, Follow(clock_ + i * part, state), part);
  start_ = state;
  next_.cost = kInfinity;
  challengers_ = 0;
  GuessFromPlan(shift_);
  ilqr_->Start(start_);
}

// The last stage is repeated to fill the horizon.
void Replanner::GuessFromPlan(int shift) {
  Policy& guess = ilqr_->policy();
  for (int stage = 0; stage < problem_.stages; ++stage) {
    const int from = std::min(stage + shift, problem_.stages - 1);
    guess.states.col(2 * stage) = running_.states.col(2 * from);
    guess.inputs.col(stage) = running_.inputs.col(from);
    guess.gains.col(stage) = running_.gains.col(from);
  }
}

// A challenger's input is a random sinusoid. Some challengers first follow a
// part of the running plan.
void Replanner::BeginChallenger() {
  constexpr double kShareThatFollow = 0.16;
  constexpr double kLongestPart = 0.6;
  constexpr double kLargestAmplitude =
      2.5;                              // In units of the input's authority.
  constexpr Interval kRates{0.3, 4.7};  // In natural units.
  const MotionTask& task = problem_.task;
  ++challengers_;
  GuessFromPlan(shift_);
  Policy& guess = ilqr_->policy();
  const int kept =
      random_.Uniform(0, 1) < kShareThatFollow
          ? static_cast<int>(random_.Uniform(0, kLongestPart) * problem_.stages)
          : 0;
  guess.gains.rightCols(problem_.stages - kept).setZero();
  for (int i = 0; i < task.inputs(); ++i) {
    const double size =
        random_.Uniform(0, kLargestAmplitude) * task.Authority(i);
    const double pace = random_.Uniform(kRates.lower, kRates.upper) *
                        task.scale.frequency * problem_.step;
    const double phase = random_.Uniform(0, kFullTurn);
    for (int stage = kept; stage < problem_.stages; ++stage)
      guess.inputs(i, stage) =
          task.model.holding_input[i] + size * std::sin(phase + pace * stage);
  }
  ilqr_->Start(start_);
}

void Replanner::KeepIfBest() {
  const Policy& found = ilqr_->policy();
  if (challengers_ == 0
          ? found.cost < next_.cost
          : ilqr_->iterations() > 0 && found.cost < kBetter * next_.cost)
    next_ = found;
}

}  // namespace kinshape
