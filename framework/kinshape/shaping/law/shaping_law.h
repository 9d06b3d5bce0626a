#pragma once

#include <memory>

#include "kinshape/sdk/law.h"
#include "kinshape/sdk/solver.h"

namespace kinshape {

// The IDA-PBC law for one solution of the matching equations (docs/method.md).
// Make it with std::make_shared.
class ShapingLaw final : public Law {
 public:
  // `solution` is the solver's own, which is completed here. The problem has W
  // as it is at the target. `kp` is ignored if the answer takes none.
  ShapingLaw(Problem problem, std::shared_ptr<const Solution> solution,
             Matrix kp, Matrix kv, Answer answer = {});

  const System& system() const override { return *problem_.system; }
  const Vector& target() const override { return problem_.target; }
  std::unique_ptr<Controller> MakeController() const override;
  const ShapingLaw* shaping() const override { return this; }

  const Problem& problem() const { return problem_; }
  const Answer& answer() const { return answer_; }
  const Solution& solution() const { return *solution_; }
  const Solution& own_solution() const { return *own_solution_; }
  const Matrix& kp() const { return kp_; }
  const Matrix& kv() const { return kv_; }

 private:
  Problem problem_;
  Answer answer_;
  std::shared_ptr<const Solution> own_solution_;
  std::shared_ptr<const Solution> solution_;
  Matrix kp_;
  Matrix kv_;
  Eigen::MatrixXd gyroscopic_map_;
};

// The arrow's J2 has p' B in row k. B is the least-norm solution of B W + W B'
// = -d(inverse M)/dq_k on the upper triangle less (k, k), and its column k is
// zero and left out. This returns the matrix of those equations, with a row of
// zeros for (k, k). The triangle and B are stored column by column.
Eigen::MatrixXd GyroscopicEquations(const Matrix& w, int k);

// Adds -gain * (q - target, v) to the input of `law`. That can give a machine
// with damping on a free joint a gain that no shaping law has. Hd is then no
// Lyapunov function.
std::shared_ptr<const Law> AddCorrection(std::shared_ptr<const Law> law,
                                         Eigen::MatrixXd gain);

}  // namespace kinshape
