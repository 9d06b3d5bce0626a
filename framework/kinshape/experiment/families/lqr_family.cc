#include "kinshape/control/lqr_law.h"
#include "kinshape/experiment/families/family.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape {
namespace {

class LqrFamily final : public LawFamily {
 public:
  std::string name() const override { return "lqr"; }
  std::string Label(const Scenario& /*scenario*/) const override {
    return "the LQR";
  }
  Output energy() const override { return {"cost to go", ""}; }

  bool IsOpen(const DesignProblem& problem) const override {
    return !problem.scenario.weights;
  }

  std::vector<Scenario> Propose(const DesignProblem& problem,
                                const Weights& weights) const override {
    Scenario scenario = problem.scenario;
    scenario.weights = weights;
    return {scenario};
  }

  Design Build(const DesignProblem& problem) const override {
    const Linearization model = problem.AtTarget();
    return {problem.scenario,
            {MakeLqrLaw(problem.model.system, model,
                        RequireLqr(model, *problem.scenario.weights))}};
  }

  std::vector<Finding> Verify(const DesignProblem& /*brief*/, const Law& law,
                              double period) const override {
    return {CheckPoles(law, period)};
  }

  Neighbourhood Around(const DesignProblem& center) const override {
    return {3 * center.info().joints() - 1,
            [scenario = center.scenario](const std::vector<double>& x) {
              Scenario near = scenario;
              near.weights = ScaleWeights(*scenario.weights, x);
              return near;
            }};
  }

  std::vector<Scenario> Redesign(const DesignProblem& /*brief*/,
                                 const Weights& /*weights*/) const override {
    return {};
  }

  std::vector<AdjustableGain> Gains(const Scenario& scenario,
                                    const SystemInfo& info) const override {
    std::vector<AdjustableGain> gains;
    for (std::size_t i = 0; i < info.inputs.size(); ++i) {
      gains.push_back({"weight " + info.inputs[i].name,
                       scenario.weights->input[i],
                       [i](Scenario& next, double value) {
                         next.weights->input[i] = value;
                       }});
    }
    return gains;
  }
};

}  // namespace

const LawFamily& LqrLaws() {
  static const LqrFamily kFamily;
  return kFamily;
}

}  // namespace kinshape
