// A solver for the pendubot that takes s from the a(q2) printed in the paper.
#include <cmath>
#include <utility>

#include "kinshape/shaping/curves.h"

namespace kinshape {
namespace {

double PrintedA(double elbow) {
  const double c = std::cos(elbow);
  return std::pow(c, -7.0 / 3) + std::pow(4 - 3 * c, 49.0 / 6) -
         std::pow(4 + 3 * c, -3.5);
}

class PrintedSolution final : public Solution, public Evaluator {
 public:
  PrintedSolution(std::shared_ptr<const Solution> sound, double offset)
      : sound_(std::move(sound)),
        evaluator_(sound_->MakeEvaluator()),
        offset_(offset) {}

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return std::make_unique<PrintedSolution>(sound_, offset_);
  }
  std::string method() const override { return "as printed"; }

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (!evaluator_->Evaluate(q, point)) return false;
    point.schur = PrintedA(q[1]) - 25 + offset_;
    point.schur_gradient << 0,
        (PrintedA(q[1] + 1e-6) - PrintedA(q[1] - 1e-6)) / 2e-6;
    return true;
  }

 private:
  std::shared_ptr<const Solution> sound_;
  std::unique_ptr<Evaluator> evaluator_;
  double offset_;
};

class PrintedSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"printed", "1", "for tests", {{"offset", 0, "", "added to a(q2)"}}};
  }
  std::string Obstacle(const Problem& /*problem*/) const override { return ""; }
  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return std::make_shared<PrintedSolution>(
        SolveAlongCurves(problem, Md::kVarying),
        problem.parameters.at("offset"));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::PrintedSolver())
