// For a machine that hangs. It keeps M and V, and adds a spring on the driven
// joints that softens beyond `reach`, so a far start asks for less force.
#include <cmath>

#include "kinshape/sdk/solver.h"

using namespace kinshape;  // NOLINT

struct SoftEvaluator : Evaluator {
  explicit SoftEvaluator(const Problem& problem)
      : system(problem.system),
        target(problem.target),
        reach(problem.parameters.at("reach")),
        model(system->info()) {
    system->Evaluate(target, model);
    level = model.potential;
  }

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    system->Evaluate(q, model);
    point.md = model.inertia;
    point.md_gradient = model.inertia_gradient;
    point.potential = model.potential - level;
    point.potential_gradient = model.potential_gradient;
    point.z_jacobian.setZero();
    for (int i = 0, row = 0; i < q.size(); ++i) {
      if (system->info().IsFree(i)) continue;
      const double x = (q[i] - target[i]) / reach;
      point.z[row] = reach * std::asinh(x);
      point.z_jacobian(row++, i) = 1 / std::hypot(1, x);
    }
    return true;
  }

  std::shared_ptr<const System> system;
  Vector target;
  double reach;
  Terms model;
  double level = 0;
};

struct SoftSpring : SolverPlugin {
  PluginInfo info() const override {
    return {"soft_spring",
            "0.1",
            "a spring that softens, for a hanging machine",
            {{.name = "reach",
              .default_value = 1,
              .unit = "m",
              .meaning = "where the spring softens",
              .range = Range::kPositive,
              .tuning_step = 0.5}}};
  }
  bool takes_any_free_joints() const override { return true; }
  Answer answer(const Problem& /*problem*/) const override {
    return {Answer::Inertia::kOwn};
  }
  std::string Obstacle(const Problem& /*problem*/) const override { return ""; }
  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return MakeSolution("closed form", SoftEvaluator(problem));
  }
};

KINSHAPE_EXPORT_PLUGIN(SoftSpring())
