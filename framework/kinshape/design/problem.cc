#include "kinshape/design/problem.h"

#include <utility>

#include "kinshape/support/names.h"

namespace kinshape {

LawProblem DesignProblem::ForLaw() const {
  return {*this,
          model.system,
          model.constants,
          limits,
          target,
          Mapped(schedule, &TargetChange::target),
          sampling.control_period,
          assume};
}

bool DesignProblem::sampled() const {
  return sampling.control_period > 0 || sampling.estimates_velocity ||
         sampling.seams.size() > 0 || HasDrives(info()) || assume.delay > 0 ||
         !(assume.position_noise + assume.velocity_noise +
           assume.position_resolution + assume.velocity_resolution)
              .isZero(0);
}

bool CheckedLaws::Add(Finding finding, std::size_t target_index) {
  const Verdict verdict = finding.verdict;
  if (target_index > 0)
    finding.key =
        "controller.schedule." + std::to_string(target_index - 1) + ".target";
  if (target_index == 0 || verdict != Verdict::kPass)
    findings.push_back(std::move(finding));
  return verdict != Verdict::kFail;
}

std::string LawLabel(const ControllerSettings& settings) {
  if (settings.law == kShapingLaw)
    return "the " + settings.solver.plugin + " solver" +
           (settings.correction ? " and a linear correction" : "");
  return (settings.law == kLqrLaw ? "the LQR"
                                  : "the law '" + settings.law + "'") +
         (settings.fallback_from.empty() ? ""
                                         : " (a fallback from energy shaping)");
}

std::string LawCaption(const ControllerSettings& settings) {
  if (settings.law != kShapingLaw) return LawLabel(settings);
  return settings.correction ? "energy shaping with a linear correction" : "";
}

}  // namespace kinshape
