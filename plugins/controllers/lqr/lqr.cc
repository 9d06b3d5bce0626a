// The linear-quadratic regulator of the model, linearised at the target.
#include "kinshape/model/lqr.h"

#include "kinshape/sdk/law_plugin.h"

namespace kinshape {
namespace {

class LqrPlugin final : public LawPlugin {
 public:
  PluginInfo info() const override {
    return {"lqr",
            "1.0",
            "the linear-quadratic regulator, from controller.weights",
            {},
            {"u = u^* - K x"}};
  }
  Output energy() const override { return {"cost to go", ""}; }

  Proposer Propose(const LawProblem& problem) const override {
    return ProposeWeights(problem);
  }

  LawDesign MakeLaw(const LawProblem& problem) const override {
    const Linearization model(*problem.system, problem.target);
    // Scenarios of one free joint were released with the continuous gain.
    const bool discrete =
        problem.discrete.value_or(problem.system->info().free_count() != 1);
    return {MakeLqrLaw(
        problem.system, model,
        RequireLqr(model, *problem.weights, discrete ? problem.period : 0))};
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::LqrPlugin())
