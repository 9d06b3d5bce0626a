// Partial feedback linearisation. The model gives the inputs under which the
// driven joints accelerate as they would in the linearised machine with an LQR.
#include "kinshape/model/dynamics.h"
#include "kinshape/model/lqr.h"
#include "kinshape/sdk/law_plugin.h"

namespace kinshape {
namespace {

class Linearising final : public LawPlugin {
 public:
  // Each parameter gets a key under controller.parameters and a slider, and can
  // be swept and tuned.
  PluginInfo info() const override {
    return {"@NAME@",
            "0.1",
            "partial feedback linearisation",
            {{"caution", 1, "", "factor on the weights of the inputs",
              Range::kPositive}}};
  }

  // This has controller.weights chosen if the scenario gives none. Delete it if
  // your law does not use them.
  Proposer Propose(const LawProblem& problem) const override {
    return ProposeWeights(problem);
  }

  LawDesign MakeLaw(const LawProblem& problem) const override {
    const Linearization model(*problem.system, problem.target);
    Weights weights = *problem.weights;
    for (double& weight : weights.input)
      weight *= problem.parameters.at("caution");
    const int n = model.joints();
    const Matrix driven = Selection(model.driven_joints, n);
    const Eigen::MatrixXd loop =
        model.ClosedLoop(RequireLqr(model, weights).gain);
    const Matrix per_error = Times(driven, loop.bottomLeftCorner(n, n));
    const Matrix per_speed = Times(driven, loop.bottomRightCorner(n, n));

    // This is the law. It must depend on q and v alone, and returns false where
    // it has no value.
    auto feedback = [=, dynamics = Dynamics(*problem.system)](
                        const Vector& q, const Vector& v,
                        Control& control) mutable {
      const Vector wanted =
          Times(per_error, q - model.target) + Times(per_speed, v);
      const Terms& terms = dynamics.At(q).terms();
      const Matrix per_force = Times(driven, InvertPositive(terms.inertia));
      control.u = Times(InvertBounded(Times(per_force, terms.input_matrix)),
                        wanted + Times(per_force, dynamics.Resistance(v)));
      return control.u.allFinite();
    };
    return {MakeFeedback(problem.system, problem.target, feedback)};
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::Linearising())
