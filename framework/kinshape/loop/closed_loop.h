#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/loop/actuators.h"
#include "kinshape/loop/controller_stage.h"
#include "kinshape/loop/metrics.h"
#include "kinshape/loop/sensors.h"
#include "kinshape/math/sized.h"

namespace kinshape {

// Sensors, controller, actuators and plant as one differential equation. Its
// state is q, v, the Integrals, that of the actuators, that of the plant, and
// for a law with a memory the time.
class ClosedLoop {
 public:
  using State = std::vector<double>;

  // `setup` must outlive the loop.
  explicit ClosedLoop(const RunSetup& setup);

  State InitialState() const;

  // The right-hand side. After a fault it gives zeros until ClearFault.
  void Differentiate(const State& state, State& rate);

  // These three describe the last Differentiate.
  void Describe(const State& state, Sample& sample,
                Observation& observation) const;
  Footing footing() const { return plant_->footing(); }
  std::string Obstruction() const { return plant_->Obstruction(); }

  // Sets the target of `sample`. That of a speed-only joint is its position.
  void DescribeTarget(Sample& sample) const;

  std::vector<std::string> PlantWarnings() const { return plant_->Warnings(); }

  // With sampled control, call at every step: measures when it is time to, and
  // passes on the command that the delay has let through.
  bool sampled() const { return control_steps_ > 0; }
  void UpdateHeldCommand(std::int64_t step, const State& state);

  // With a memory and continuous feedback, call between steps: lets the
  // controller decide.
  bool remembers() const { return controller_.remembers(); }
  void UpdateMemory(const State& state);
  std::optional<Mode> mode() const { return controller_.mode(); }

  // Whether the controller waits for the machine to be ready.
  bool idle() const { return controller_.idle(); }

  // Why the watchdog has stopped the controller, or "". Motors that are
  // switched off by hand are no fault.
  std::string Alarm() const {
    return actuators_.enabled() ? controller_.fault() : "";
  }

  // kRunning if there is no fault.
  Status fault() const { return fault_; }
  bool has_fault() const { return fault_ != Status::kRunning; }
  std::pair<Status, std::string> ExplainFault() const;
  // Records a fault when the adaptive integrator finds no step small enough.
  void NoteStall();
  void ClearFault() { fault_ = Status::kRunning; }

  // Returns the jump of Hd at `state`. If that is outside the domain of `law`,
  // it returns nullopt and keeps the old law.
  std::optional<double> SetLaw(const Law& law, const State& state);
  std::string SetTarget(const Vector& q) { return controller_.SetTarget(q); }
  void SetForce(const Vector& force) { force_ = force; }
  void SetEnabled(bool enabled);

 private:
  static constexpr int kIntegrals = 4;

  template <int N = kAny>
  bool Unpack(const State& state);
  std::size_t PlantOffset(const State& state) const {
    return state.size() - plant_start_.size() - (remembers() ? 1 : 0);
  }
  void LeaveOutStretch(const State& state);
  template <int N, int M>
  void DifferentiateSized(const State& state, State& rate);

  const RunSetup& setup_;
  int n_;
  int inputs_;
  std::int64_t control_steps_;  // Zero for continuous feedback.
  std::int64_t next_control_ = 0;
  std::int64_t jitter_steps_;
  Random jitter_;
  Sensors sensors_;
  ControllerStage controller_;
  Actuators actuators_;
  std::unique_ptr<Plant> plant_;
  std::vector<double> plant_start_;  // Its own states.
  bool yields_;
  bool has_friction_;
  Vector force_;   // From pushes.
  Vector counts_;  // 1 for a position that counts as an error, and else 0.

  Status fault_ = Status::kRunning;
  bool bad_command_ = false;  // The fault is a command that is not finite.
  Vector q_;                  // After a fault, the state at which it arose.
  Vector v_;
};

}  // namespace kinshape
