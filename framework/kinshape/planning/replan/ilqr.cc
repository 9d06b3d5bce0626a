#include "kinshape/planning/replan/ilqr.h"

#include <algorithm>

#include "kinshape/planning/replan/stage_cost.h"

namespace kinshape {
namespace {

template <int N, int M>
class SizedIlqr final : public Ilqr {
 public:
  explicit SizedIlqr(const ReplanProblem& problem)
      : problem_(problem),
        model_(problem),
        cost_(problem),
        policy_(problem),
        trial_(problem),
        changes_(policy_.inputs),
        x_(X::Zero(2 * n())),
        value_(n(), m()) {}

  Policy& policy() override { return policy_; }
  int iterations() const override { return iterations_; }
  bool finished() const override { return finished_; }

  void Start(const State& start) override {
    policy_.cost = kInfinity;
    start_ = start;
    iterations_ = 0;
    finished_ = false;
    damping_ = 2;
    BeginRollout(0);
  }

  [[gnu::flatten]] int Work() override {
    if (rolling_) {
      RollOutStage();
      return 1;
    }
    StepBack();
    return 2;
  }

  void Advance(State& state, const Vector& u, double seconds) override {
    X x = View<2 * N>(state);
    const U held = View<M>(u);
    model_.Advance(x, model_.Rate(x, held), held, seconds);
    Store(x, state);
  }

 private:
  // A full step that gains less than this share of the cost is the last.
  static constexpr double kLeastGain = 0.0012;
  static constexpr double kLeastShare = 0.05;  // Of a step, in the line search.

  using X = Sized<2 * N>;
  using U = Sized<M>;
  using Gain = Sized<M, 2 * N>;

  int n() const { return model_.joints(); }
  int m() const { return M == kAny ? problem_.task.inputs() : M; }
  X StateAt(int column) const {
    return View<2 * N>(&policy_.states(0, column), 2 * n());
  }
  U InputAt(int stage) const { return View<M>(&policy_.inputs(0, stage), m()); }

  template <Entries A>
  static void Put(const A& values, Eigen::MatrixXd& table, int column) {
    for (int i = 0; i < values.rows() * values.cols(); ++i)
      table(i, column) = values[i];
  }

  // Tries the last backward pass's changes, times `share`.
  void BeginRollout(double share) {
    rolling_ = true;
    share_ = share;
    stage_ = 0;
    x_ = View<2 * N>(start_);
    trial_.cost = 0;
  }

  void RollOutStage() {
    Put(x_, trial_.states, 2 * stage_);
    if (stage_ == problem_.stages) {
      model_.Rate(x_, InputAt(0));
      trial_.cost += cost_.OfEnd(x_, model_.terms(), nullptr);
      return trial_.cost < policy_.cost ? Accept() : Reject();
    }
    U u = InputAt(stage_) +
          View<M, 2 * N>(&policy_.gains(0, stage_), m(), 2 * n()) *
              (x_ - StateAt(2 * stage_));
    for (int i = 0; i < m(); ++i) {
      const Interval& bound = problem_.task.bounds[i];
      u[i] = std::clamp(share_ > 0 ? u[i] + share_ * changes_(i, stage_) : u[i],
                        bound.lower, bound.upper);
    }
    const X rate = model_.Rate(x_, u);
    trial_.cost += cost_.OfStage(x_, u, model_.terms(), nullptr) +
                   cost_.OfLimits(x_, rate, u, nullptr, nullptr);
    Put(u, trial_.inputs, stage_);
    Put(model_.Advance(x_, rate, u, problem_.step), trial_.states,
        2 * stage_ + 1);
    ++stage_;
    if (!(trial_.cost < policy_.cost) || IsWild(x_)) Reject();
  }

  // A stage cannot follow such a speed, and the sines of what comes next are
  // slow.
  bool IsWild(const X& x) const {
    for (int i = 0; i < n(); ++i) {
      if (!(std::abs(x[n() + i]) * problem_.step <
            4 * problem_.task.scale.position[i]))
        return true;
    }
    return false;
  }

  void Accept() {
    finished_ = share_ == 1 && trial_.cost > (1 - kLeastGain) * policy_.cost;
    if (share_ > 0) {
      ++iterations_;
      damping_ *= share_ == 1 ? 0.3 : 2;
    }
    policy_.states.swap(trial_.states);
    policy_.inputs.swap(trial_.inputs);
    policy_.cost = trial_.cost;
    rolling_ = false;
    stage_ = problem_.stages;
  }

  void Reject() {
    finished_ = share_ < kLeastShare;
    BeginRollout(0.35 * share_);
  }

  // One step of the Riccati recursion, which leaves the cost to go in `value_`.
  void StepBack() {
    const X x = StateAt(2 * stage_);
    const U u = InputAt(std::min(stage_, problem_.stages - 1));
    const X rate = model_.Rate(x, u);
    Expansion<N, M> q(n(), m());
    if (stage_ == problem_.stages) {
      cost_.OfEnd(x, model_.terms(), &q);
      value_ = q;
      --stage_;
      return;
    }
    cost_.OfStage(x, u, model_.terms(), &q);
    const auto acceleration = model_.Linearize(StateAt(2 * stage_ + 1), u);
    cost_.OfLimits(x, rate, u, &acceleration, &q);
    const auto [a, b] = model_.Discretize(acceleration);
    const auto a_back = Transposed(a);
    const Gain b_back = Transposed(b);
    const Gain reach = b_back * value_.xx;
    q.x += a_back * value_.x;
    q.u += b_back * value_.x;
    q.xx += a_back * (value_.xx * a);
    q.ux += reach * a;
    q.uu += reach * b;

    U change = U::Zero(m());
    const Gain gain = Minimize(q, u, change);
    Put(change, changes_, stage_);
    Put(gain, policy_.gains, stage_);
    const auto gain_back = Transposed(gain);
    const auto coupling = Transposed(q.ux);
    value_.x = q.x + gain_back * (q.uu * change + q.u) + coupling * change;
    const auto curvature =
        q.xx + gain_back * (q.uu * gain + q.ux) + coupling * gain;
    value_.xx = 0.5 * (curvature + Transposed(curvature));
    if (--stage_ < 0) BeginRollout(1);
  }

  // Finds the best `change` of `u` inside its limits by coordinate descent, and
  // returns the feedback, which is zero for an input that is at a limit.
  Gain Minimize(const Expansion<N, M>& q, const U& u, U& change) const {
    const auto curvature = Sized<M, M>::From(m(), m(), [&](int i, int j) {
      return q.uu(i, j) + (i == j ? damping_ * problem_.input_weights[i] : 0);
    });
    std::array<bool, kMaxJoints> limited{};
    for (int sweep = 0; sweep < (m() == 1 ? 1 : 20); ++sweep) {
      for (int i = 0; i < m(); ++i) {
        const Interval& bound = problem_.task.bounds[i];
        const double wanted =
            change[i] -
            (q.u[i] + Dot(ColumnOf(curvature, i), change)) / curvature(i, i);
        change[i] = std::clamp(wanted, bound.lower - u[i], bound.upper - u[i]);
        limited[i] = change[i] != wanted;
      }
    }
    const auto free = Sized<M, M>::From(m(), m(), [&](int i, int j) {
      return i != j && (limited[i] || limited[j]) ? 0 : curvature(i, j);
    });
    return Inverted(free) * Gain::From(m(), 2 * n(), [&](int i, int j) {
             return limited[i] ? 0 : -q.ux(i, j);
           });
  }

  const ReplanProblem& problem_;
  StageModel<N, M> model_;
  StageCost<N, M> cost_;
  Policy policy_;
  Policy trial_;
  Eigen::MatrixXd changes_;  // Of the inputs, from the last backward pass.
  State start_;
  int iterations_ = 0;
  bool finished_ = true;
  double damping_ = 0;  // Levenberg's, relative to the inputs' weights.

  // Where the present pass has got to.
  bool rolling_ = false;
  int stage_ = 0;
  double share_ = 0;
  X x_;
  Expansion<N, M> value_;
};

}  // namespace

Policy::Policy(const ReplanProblem& problem)
    : states(Eigen::MatrixXd::Zero(2 * problem.task.joints(),
                                   2 * problem.stages + 1)),
      inputs(Eigen::MatrixXd::Zero(problem.task.inputs(), problem.stages)),
      gains(Eigen::MatrixXd::Zero(inputs.rows() * states.rows(),
                                  problem.stages)) {}

std::unique_ptr<Ilqr> Ilqr::Make(const ReplanProblem& problem) {
  if (problem.task.joints() == 2 && problem.task.inputs() == 1)
    return std::make_unique<SizedIlqr<2, 1>>(problem);
  return std::make_unique<SizedIlqr<kAny, kAny>>(problem);
}

}  // namespace kinshape
