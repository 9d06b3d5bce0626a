// For any M and any phi(z): both equations are integrated along their common
// characteristics, whose first integrals z solve the Pfaffian equations.
#include "kinshape/shaping/curves.h"

namespace kinshape {
namespace {

class PfaffianSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"pfaffian", "1.0",
            "for any M; takes a, b, and schur as a number or a formula in z1, "
            "z2, ..."};
  }

  std::optional<int> rank() const override { return 30; }

  std::string Obstacle(const Problem& problem) const override {
    return ArrowObstacle(problem);
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return SolveAlongCurves(problem, Md::kVarying);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::PfaffianSolver())
