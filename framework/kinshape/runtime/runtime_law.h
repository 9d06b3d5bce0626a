#pragma once

#include <memory>
#include <vector>

#include "kinshape/model/turns.h"
#include "kinshape/runtime/c99.h"

namespace kinshape {

struct ReplanProblem;

// A local law inside the run-time controller. Make it with std::make_shared.
class RuntimeLaw final : public Law {
 public:
  // `library` is null without a swing-up, and `replan_problem` without
  // replanning. `input_period` is how long an input is held, and must be
  // positive.
  RuntimeLaw(std::shared_ptr<const Law> local,
             const runtime::Parameters& parameters,
             std::shared_ptr<const TrajectoryLibrary> library,
             std::shared_ptr<const ReplanProblem> replan_problem,
             double input_period);

  const System& system() const override { return local_->system(); }
  const Vector& target() const override { return local_->target(); }
  const ShapingLaw* shaping() const override { return local_->shaping(); }
  const Law& local() const override { return *local_; }
  const RuntimeLaw* assembled() const override { return this; }
  const Schedule* schedule() const override { return schedule_.get(); }
  double period() const override { return period_; }
  std::vector<double> added_poles() const override;
  std::unique_ptr<Controller> MakeController() const override;
  std::unique_ptr<Controller> MakeSimulatedController() const override;

  // The same, but it takes a live target even if the law has no memory.
  std::unique_ptr<Controller> MakeSteerableController() const;

  // A copy with these parts. `schedule` may be null.
  std::shared_ptr<const RuntimeLaw> With(
      const runtime::Parameters& parameters,
      std::shared_ptr<const Schedule> schedule) const;

  // A copy that follows the schedule or the path of `other`, a law for the same
  // target.
  std::shared_ptr<const RuntimeLaw> WithReferencesOf(
      const RuntimeLaw& other) const;

  const runtime::Parameters& parameters(bool simulated = false) const {
    return simulated ? simulated_ : parameters_;
  }

  double input_period() const { return input_period_; }
  const TrajectoryLibrary* library() const { return library_.get(); }
  const ReplanProblem* replan_problem() const { return replan_problem_.get(); }
  // The words for each stage that is on, such as "a swing-up".
  std::vector<const char*> Stages() const;

  // Moves `q` by whole turns, as a controller does with its first reading.
  Vector OnTargetsTurn(const Vector& q) const;

 private:
  std::shared_ptr<const Law> local_;
  runtime::Parameters parameters_;
  runtime::Parameters simulated_;
  std::shared_ptr<const TrajectoryLibrary> library_;
  std::shared_ptr<const ReplanProblem> replan_problem_;
  std::shared_ptr<const Schedule> schedule_;
  double input_period_;
  double period_;
};

// How the run-time controller takes each joint's readings.
runtime::AngleParameters ChooseAngleRules(const System& system,
                                          const Limits& limits,
                                          const Vector& target,
                                          const Vector& seams);

// Such a servo tells one turn of its joint from the next.
bool HasPositionServo(const SystemInfo& info, int joint);

// What to add to `target` to have the same pose on the turn that a controller
// steers to from `q`. It is zero for most starts, and wherever turns count.
Vector TurnsToTarget(const System& system, const Limits& limits,
                     const Vector& q, const Vector& target,
                     const Vector& seams);

}  // namespace kinshape
