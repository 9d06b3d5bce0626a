#include "kinshape/experiment/swing_up_design.h"

#include <algorithm>
#include <utility>

#include "kinshape/control/swing_up/planning.h"
#include "kinshape/control/swing_up/swing_up_law.h"
#include "kinshape/experiment/machines.h"

namespace kinshape {

Design WithSwingUp(const Brief& brief, Design design) {
  const Stepping& stepping = design.scenario.simulation;
  SwingUpChoice& choice = *design.scenario.swing_up;
  const std::vector<Plan> given = std::exchange(choice.plans, {});
  const Obstacles obstacles = ObstaclesOf(brief.model, design.scenario);
  for (std::size_t i = 0; i < design.laws.size(); ++i) {
    const Vector target = design.laws[i]->target();
    // A schedule may come back to a target.
    const auto earlier = std::ranges::find_if(
        design.repertoires,
        [&](const auto& known) { return known->task.target() == target; });
    if (earlier != design.repertoires.end()) {
      design.repertoires.push_back(std::shared_ptr(*earlier));
    } else {
      const SwingTask task(brief.model.system, target, brief.limits,
                           stepping.InputPeriod(), choice.weights);
      const Planning planning = PlanSwingUp(
          {task, obstacles, brief.crew}, given.empty() ? choice.plans : given);
      if (!design.Add(planning.finding, i)) break;
      if (!given.empty() && !planning.objection.empty())
        design.warnings.push_back(
            "the swing-up was planned again, since the scenario's plan does "
            "not suit: " +
            planning.objection);
      for (const Plan& plan : planning.repertoire->plans)
        choice.plans.push_back(plan);
      design.repertoires.push_back(planning.repertoire);
    }
    design.laws[i] = AddSwingUp(design.laws[i], design.repertoires[i]);
  }
  return design;
}

}  // namespace kinshape
