// A spring and a damper on the first joint, with the flaw that `fault` names.
#include <cmath>
#include <stdexcept>

#include "kinshape/sdk/law_plugin.h"

namespace kinshape {
namespace {

enum Fault {
  kNone,
  kThrows,
  kWrongSize,
  kNotFinite,
  kRemembers,
  kNoLaw,
  kSaturates,
  kHasEdge
};

class OddLaw final : public LawPlugin {
 public:
  PluginInfo info() const override {
    return {"odd_law",
            "1.0",
            "goes wrong on request",
            {{"fault", kNone, "", "which fault"}}};
  }

  LawDesign MakeLaw(const LawProblem& problem) const override {
    const auto fault = static_cast<Fault>(problem.parameters.at("fault"));
    if (fault == kNoLaw) return {};
    const auto feedback = [fault, sum = 0.0](const Vector& q, const Vector& v,
                                             Control& control) mutable {
      if (fault == kThrows && q[0] > 0.7) throw std::runtime_error("too far");
      if (fault == kRemembers) sum += q[0];
      control.u.setConstant(
          fault == kWrongSize ? 2 : 1,
          -4 * q[0] - sum - 4 * (fault == kSaturates ? std::tanh(v[0]) : v[0]));
      if (fault == kNotFinite) control.u[0] = kNaN;
      return fault != kHasEdge || q[0] < 0.3;
    };
    return {MakeFeedback(problem.system, problem.target, feedback)};
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::OddLaw())
