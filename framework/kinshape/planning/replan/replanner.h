#pragma once

#include <memory>

#include "kinshape/planning/replan/ilqr.h"
#include "kinshape/support/random.h"

namespace kinshape {

// Model predictive control towards the target, from any state. While one plan
// runs, the next is made for the state at which it will take over. The running
// plan is improved first, and the remaining work goes to random challengers,
// since the problem has many local optima.
//
// Work is counted and not timed, so a run repeats exactly. Nothing is allocated
// after construction. `problem` must outlive it.
class Replanner {
 public:
  explicit Replanner(const ReplanProblem& problem);

  // Forgets every plan. `u` is the input that is still on its way to the
  // machine.
  void Restart(const Vector& u);
  // Takes in a state `seconds` after the last, and does one call's work.
  void Update(double seconds, const Vector& q, const Vector& v);
  // The input `ahead` seconds after the last Update, inside its limits.
  Vector Input(double ahead, const Vector& q, const Vector& v);

 private:
  State AfterDelay(const Vector& q, const Vector& v);
  Vector Follow(double time, const State& state) const;
  void BeginCycle(State state);
  void GuessFromPlan(int shift);
  void BeginChallenger();
  void KeepIfBest();

  const ReplanProblem& problem_;
  std::unique_ptr<Ilqr> ilqr_;
  Random random_{0};

  Policy running_;
  bool started_ = false;
  double clock_ = 0;  // The time along it at which the present input arrives.
  double cycle_ = 0;  // The time along it at which the next plan takes over.
  int shift_ = 0;
  State start_;  // The state that is expected then.
  Policy next_;
  int challengers_ = 0;  // In this cycle.

  Eigen::MatrixXd in_transit_;  // A column for each period of the delay.
  int oldest_ = 0;
  State predicted_;
};

}  // namespace kinshape
