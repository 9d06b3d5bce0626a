#include <algorithm>
#include <utility>

#include "kinshape/design/steps.h"
#include "kinshape/planning/swing_up/trajectory_library.h"

namespace kinshape {

namespace {

class MoreDamped final : public System {
 public:
  MoreDamped(std::shared_ptr<const System> system, const Vector& added)
      : system_(std::move(system)), info_(system_->info()) {
    for (const int k : info_.FreeJoints())
      info_.coordinates[k].damping += added[k];
  }

  const SystemInfo& info() const override { return info_; }
  void Evaluate(const Vector& q, Terms& terms) const override {
    system_->Evaluate(q, terms);
  }

 private:
  std::shared_ptr<const System> system_;
  SystemInfo info_;
};

// Known friction on a free joint cannot be compensated, so it is planned for,
// as the damping that equals it at the speed of a swing.
std::shared_ptr<const System> SystemToPlanFor(const DesignProblem& problem) {
  if (!problem.rig.friction) return problem.model.system;
  const FrictionChoice friction = KnownFriction(problem);
  const NaturalScale scale(problem.info(), problem.AtTarget());

  return std::make_shared<MoreDamped>(
      problem.model.system,
      *friction.viscous +
          friction.coulomb->cwiseQuotient(scale.frequency * scale.position));
}

}  // namespace

void PlanSwingUps(const DesignProblem& problem, ControllerDesign& design) {
  SwingUpChoice& choice = *design.settings.swing_up;
  const std::vector<Plan> given = std::exchange(choice.plans, {});
  const Obstacles obstacles = problem.model.obstacles();
  for (std::size_t i = 0; i <= design.settings.schedule.size(); ++i) {
    const Vector target = TargetAt(design.settings, i);
    // A schedule may come back to a target.
    const auto earlier = std::ranges::find_if(
        design.repertoires,
        [&](const auto& known) { return known->task.target() == target; });
    if (earlier != design.repertoires.end()) {
      design.repertoires.push_back(std::shared_ptr(*earlier));
    } else {
      const MotionTask task(SystemToPlanFor(problem), target, problem.limits,
                            problem.sampling.period(), choice.weights);
      const Planning planning =
          PlanSwingUp({task, obstacles, problem.parallel},
                      given.empty() ? choice.plans : given);
      if (!design.Add(planning.finding, i)) break;
      if (!given.empty() && !planning.objection.empty())
        design.warnings.push_back(
            "the swing-up was planned again, since the scenario's plan does "
            "not suit: " +
            planning.objection);
      if (!planning.remark.empty()) design.warnings.push_back(planning.remark);
      for (const Plan& plan : planning.library->plans)
        choice.plans.push_back(plan);
      design.repertoires.push_back(planning.library);
    }
  }
}

}  // namespace kinshape
