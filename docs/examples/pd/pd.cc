// A spring and a damper on each driven joint. This law needs no model.
#include "kinshape/sdk/law_plugin.h"

using namespace kinshape;  // NOLINT

struct Pd : LawPlugin {
  PluginInfo info() const override {
    return {"pd",
            "0.1",
            "a spring and a damper on each driven joint",
            {{"stiffness", 5, "N/m", "gain on the error", Range::kPositive},
             {"damping", 5, "N s/m", "gain on the speed", Range::kPositive}}};
  }

  LawDesign MakeLaw(const LawProblem& problem) const override {
    const double stiffness = problem.parameters.at("stiffness");
    const double damping = problem.parameters.at("damping");
    const std::vector<int> driven = problem.system->info().DrivenJoints();
    const Vector target = problem.target;
    const auto feedback = [=](const Vector& q, const Vector& v,
                              Control& control) {
      control.u.resize(std::ssize(driven));
      for (int input = 0; const int i : driven)
        control.u[input++] = stiffness * (target[i] - q[i]) - damping * v[i];
      return true;
    };
    return {MakeFeedback(problem.system, target, feedback)};
  }
};

KINSHAPE_EXPORT_PLUGIN(Pd())
