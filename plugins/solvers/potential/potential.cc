// Potential shaping: Md = M, and Vd is V with a spring on the driven joints and
// the linear term that moves its minimum to the target.
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/solver.h"

namespace kinshape {
namespace {

class PotentialEvaluator final : public Evaluator {
 public:
  explicit PotentialEvaluator(const Problem& problem)
      : system_(problem.system),
        target_(problem.target),
        terms_(system_->info()) {
    const SystemInfo& info = system_->info();
    system_->Evaluate(target_, terms_);
    level_ = terms_.potential;
    holding_force_ = terms_.potential_gradient;
    // The spring's force must be one that the inputs can give. If they act on
    // the driven joints alone, z is the offset of those.
    const Matrix driven = Selection(info.DrivenJoints(), info.joints());
    z_jacobian_ = Times(terms_.input_matrix,
                        InvertBounded(Times(driven, terms_.input_matrix)))
                      .transpose();
  }

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    system_->Evaluate(q, terms_);
    const Vector offset = q - target_;
    point.md = terms_.inertia;
    for (int i = 0; i < q.size(); ++i)
      point.md_gradient[i] = terms_.inertia_gradient[i];
    point.z = Times(z_jacobian_, offset);
    point.z_jacobian = z_jacobian_;
    point.potential = terms_.potential - level_ - holding_force_.dot(offset);
    point.potential_gradient = terms_.potential_gradient - holding_force_;
    return point.md.allFinite() && std::isfinite(point.potential);
  }

  const Terms* terms() const override { return &terms_; }

 private:
  std::shared_ptr<const System> system_;
  Vector target_;
  Terms terms_;
  double level_;
  Vector holding_force_;
  Matrix z_jacobian_;
};

class PotentialSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"potential",
            "1.0",
            "for any number of free joints, if they hang: keeps M, and shapes "
            "only V",
            {},
            {"M_d = M", "z = (q - q^*)_driven",
             "V_d = V - V(q^*) - ∇V(q^*) · (q - q^*) + ½ z^T K_p z"}};
  }

  std::optional<int> rank() const override { return 50; }
  bool takes_any_free_joints() const override { return true; }

  Answer answer(const Problem& /*problem*/) const override {
    return {Answer::Inertia::kOwn, Answer::Potential::kParts};
  }

  std::string Obstacle(const Problem& problem) const override {
    const SystemInfo& info = problem.system->info();
    if (info.free_count() == 0) return "";
    const Structure structure(*problem.system, problem.target);
    for (int i = 0; i < info.joints(); ++i) {
      if (structure.inputs_depend_on[i])
        return "the inputs turn with '" + info.coordinates[i].name + "'";
    }
    const Linearization model(*problem.system, problem.target);
    const Matrix stiffness = Times(model.annihilators.transpose(),
                                   model.stiffness, model.annihilators);
    if (SmallestEigenvalue(stiffness) > 1e-9 * model.stiffness.norm())
      return "";
    return "the free joints do not hang at the target when the driven ones are "
           "held";
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return MakeSolution("Md = M, and Vd in closed form",
                        PotentialEvaluator(problem));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::PotentialSolver())
