// Iterative LQR with the input limits in its backward pass (Tassa, Mansard and
// Todorov, "Control-limited differential dynamic programming", 2014).
#pragma once

#include <memory>

#include "kinshape/planning/replan/problem.h"

namespace kinshape {

// q and then v.
using State = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign,
                            2 * kMaxJoints, 1>;

// A motion over the horizon, with the feedback that keeps a machine on it.
// Copying one to another allocates nothing.
struct Policy {
  explicit Policy(const ReplanProblem& problem);

  Eigen::MatrixXd states;  // A column at the start and the middle of each
                           // stage, and at the end.
  Eigen::MatrixXd inputs;  // A column for each stage.
  Eigen::MatrixXd
      gains;  // The same, each holding a matrix of inputs by states.
  double cost = kInfinity;
};

// It works a stage at a time, so that it can be stopped anywhere, and it
// allocates nothing. `problem` must outlive it.
class Ilqr {
 public:
  static std::unique_ptr<Ilqr> Make(const ReplanProblem& problem);
  virtual ~Ilqr() = default;

  // The guess before Start, and afterwards the best motion so far.
  virtual Policy& policy() = 0;
  // Begins by following the guess from `start`.
  virtual void Start(const State& start) = 0;
  // Does the next piece of work, and returns its size, which is one for
  // simulating a stage.
  virtual int Work() = 0;
  virtual int iterations() const = 0;
  // Whether more work would gain little.
  virtual bool finished() const = 0;

  // Moves `state` on under a held input, by at most a stage.
  virtual void Advance(State& state, const Vector& u, double seconds) = 0;
};

}  // namespace kinshape
