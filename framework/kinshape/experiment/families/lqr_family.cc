#include "kinshape/control/lqr_law.h"
#include "kinshape/experiment/families/family.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape {
namespace {

class LqrFamily final : public LawFamily {
 public:
  std::string name() const override { return "lqr"; }
  std::string Label(const ControllerSettings& settings) const override {
    return settings.fallback_from.empty()
               ? "the LQR"
               : "the LQR (a fallback from energy shaping)";
  }
  Output energy() const override { return {"cost to go", ""}; }

  bool IsOpen(const DesignProblem& problem) const override {
    return !problem.scenario.weights;
  }

  bool UsesWeights(const DesignProblem& /*problem*/) const override {
    return true;
  }

  std::vector<ControllerSettings> Propose(
      const DesignProblem& problem, const Weights& weights) const override {
    ControllerSettings settings = problem.scenario;
    settings.weights = weights;
    return {settings};
  }

  ControllerDesign Build(const DesignProblem& problem) const override {
    const Linearization model = problem.AtTarget();
    // Scenarios of one free joint were released with the continuous gain.
    const bool discrete =
        problem.scenario.discrete.value_or(problem.info().free_count() != 1);
    ControllerDesign design(problem.scenario);
    design.laws = {MakeLqrLaw(
        problem.model.system, model,
        RequireLqr(model, *problem.scenario.weights,
                   discrete ? problem.scenario.simulation.control_period : 0))};
    return design;
  }

  std::vector<Finding> Verify(const DesignProblem& /*problem*/, const Law& law,
                              double period) const override {
    return {CheckPoles(law, period)};
  }

  Neighbourhood Around(const DesignProblem& center) const override {
    return {2 * center.info().joints() + center.info().input_count(),
            [settings = ControllerSettings(center.scenario)](
                const std::vector<double>& x) {
              ControllerSettings near = settings;
              near.weights = ScaleWeights(*settings.weights, x);
              return near;
            }};
  }

  std::vector<ControllerSettings> Redesign(
      const DesignProblem& /*problem*/,
      const Weights& /*weights*/) const override {
    return {};
  }

  std::vector<AdjustableGain> Gains(const ControllerSettings& settings,
                                    const SystemInfo& info) const override {
    std::vector<AdjustableGain> gains;
    for (std::size_t i = 0; i < info.inputs.size(); ++i) {
      gains.push_back({"weight " + info.inputs[i].name,
                       settings.weights->input[i],
                       [i](ControllerSettings& next, double value) {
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
