// Solves along curves of its own: the arrow's, followed at twice the speed.
#include <memory>
#include <utility>

#include "kinshape/sdk/solver.h"
#include "kinshape/shaping/curves.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

class DoubledFlow final : public Flow {
 public:
  explicit DoubledFlow(std::unique_ptr<Flow> flow) : flow_(std::move(flow)) {}

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<DoubledFlow>(flow_->Clone());
  }
  bool grows() const override { return flow_->grows(); }
  bool Evaluate(const Vector& q, Heading& heading) override {
    if (!flow_->Evaluate(q, heading)) return false;
    heading.x *= 2;
    heading.growth *= 2;
    heading.load *= 2;
    return true;
  }

 private:
  std::unique_ptr<Flow> flow_;
};

class FlowSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"flow_solver", "0.1", "the arrow's curves at twice the speed"};
  }
  bool widens() const override { return false; }
  Answer answer(const Problem& /*problem*/) const override {
    return {Answer::Inertia::kArrow, Answer::Potential::kParts};
  }
  std::string Obstacle(const Problem& problem) const override {
    const Terms terms(problem.system->info().joints());
    if (terms.input_matrix.cols() != 1) return "it takes one input";
    return ArrowObstacle(problem);
  }
  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    const int k = problem.system->info().unactuated;
    return SolveAlongFlow(
        problem, std::make_unique<DoubledFlow>(MakeArrowFlow(problem, false)),
        1 / InvertPositive(problem.inverse_inertia)(k, k));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::FlowSolver())
