#pragma once

#include <memory>

#include "kinshape/sdk/solver.h"
#include "kinshape/shaping/law.h"

namespace kinshape {

// The IDA-PBC law for one solution of the matching equations (docs/method.md).
// Make it with std::make_shared.
class ShapingLaw final : public Law {
 public:
  ShapingLaw(Problem problem, std::shared_ptr<const Solution> solution,
             Matrix kp, Matrix kv);

  const System& system() const override { return *problem_.system; }
  const Vector& target() const override { return problem_.target; }
  std::unique_ptr<Controller> MakeController() const override;

  const Problem& problem() const { return problem_; }
  const Solution& solution() const { return *solution_; }
  const Matrix& kp() const { return kp_; }
  const Matrix& kv() const { return kv_; }

 private:
  template <int N>
  class SizedController;

  Problem problem_;
  std::shared_ptr<const Solution> solution_;
  Matrix kp_;
  Matrix kv_;
  // Md = driven_md_ + w w' / s.
  Matrix driven_md_;
  Vector w_;
  // Takes -d(inverse M)/dq_k to the matrix B of J2, both column by column.
  // Empty where M does not depend on q_k, since J2 is then zero.
  Eigen::MatrixXd gyroscopic_map_;
};

}  // namespace kinshape
