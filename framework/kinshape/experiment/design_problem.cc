#include "kinshape/experiment/design_problem.h"

#include <utility>

namespace kinshape {

bool DesignProblem::TablesAreCheap() const {
  const Structure structure(*model.system, scenario.target);
  for (int i = 0; i < info().joints(); ++i) {
    if (!info().IsFree(i) &&
        (structure.inertia_depends_on[i] || structure.inputs_depend_on[i]))
      return false;
  }
  return true;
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

RunSetup SetUpRun(const Scenario& scenario, const CheckedLaws& checked,
                  const Machine& plant, const Limits& limits) {
  RunSetup setup{scenario.system.plugin,
                 plant,
                 limits,
                 checked.laws.at(0),
                 {},
                 scenario.initial_q,
                 scenario.initial_v,
                 scenario.simulation,
                 scenario.effects,
                 checked.warnings};
  for (std::size_t i = 0;
       i < scenario.schedule.size() && setup.law->schedule() == nullptr; ++i)
    setup.schedule.push_back(
        {scenario.schedule[i].time, checked.laws.at(i + 1)});
  return setup;
}

}  // namespace kinshape
