#include "kinshape/runtime/runtime_law.h"

#include <utility>

namespace kinshape {

RuntimeLaw::RuntimeLaw(std::shared_ptr<const Law> local,
                       const runtime::Parameters& parameters,
                       std::shared_ptr<const TrajectoryLibrary> library,
                       std::shared_ptr<const ReplanProblem> replan_problem,
                       double input_period)
    : local_(std::move(local)),
      parameters_(parameters),
      simulated_(parameters),
      library_(std::move(library)),
      replan_problem_(std::move(replan_problem)),
      input_period_(input_period),
      period_(runtime::HasMemory(&parameters) ? input_period : 0) {
  // A simulated reading wraps only where the scenario says so, and the loop
  // chooses the target's turn.
  runtime::AngleParameters& angles = simulated_.angles;
  for (int i = 0; i < parameters.machine.joints; ++i) {
    angles.any_turn[i] = angles.watched[i] = 0;
    if (!angles.declared[i]) angles.centered[i] = angles.followed[i] = 0;
  }
}

// The observer's error does not depend on the motion, so the law's poles stay.
std::vector<double> RuntimeLaw::added_poles() const {
  if (!parameters_.integral.on) return {};
  std::vector<double> poles(target().size(),
                            -1 / parameters_.integral.time_constant);
  return poles;
}

std::shared_ptr<const RuntimeLaw> RuntimeLaw::With(
    const runtime::Parameters& parameters,
    std::shared_ptr<const Schedule> schedule) const {
  const auto law = std::make_shared<RuntimeLaw>(local_, parameters, library_,
                                                replan_problem_, input_period_);
  law->schedule_ = std::move(schedule);
  return law;
}

std::shared_ptr<const RuntimeLaw> RuntimeLaw::WithReferencesOf(
    const RuntimeLaw& other) const {
  runtime::Parameters parameters = parameters_;
  parameters.live_target = other.parameters_.live_target;
  parameters.schedule = other.parameters_.schedule;
  return With(parameters, other.schedule_);
}

std::vector<const char*> RuntimeLaw::Stages() const {
  std::vector<const char*> stages;
#define NAME_STAGE(type, name, list, words) \
  if (parameters_.name.on && *(words) != '\0') stages.push_back(words);
  STAGES(NAME_STAGE)
  return stages;
}

Vector RuntimeLaw::OnTargetsTurn(const Vector& q) const {
  Vector moved = q;
  for (int i = 0; i < q.size(); ++i)
    moved[i] -= runtime::CenterTurns(&parameters_.angles, i, q[i]);
  runtime::MoveToTargetsTurn(&parameters_.machine, &parameters_.angles,
                             moved.data(), moved.data());
  return moved;
}

}  // namespace kinshape
