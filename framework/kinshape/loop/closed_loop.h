#pragma once

#include <deque>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/loop/metrics.h"
#include "kinshape/shaping/sized.h"
#include "kinshape/support/random.h"

namespace kinshape {

// Sensors, controller, actuators and plant as one differential equation. Its
// state is q, v, the Integrals, with a lag the actuators' outputs, and for a
// law with a memory the time.
class ClosedLoop {
 public:
  using State = std::vector<double>;

  // `setup` must outlive the loop.
  explicit ClosedLoop(const RunSetup& setup);

  State InitialState() const;

  // The right-hand side. After a fault it gives zeros until ClearFault.
  void Differentiate(const State& state, State& rate);

  // Of the last Differentiate.
  void Describe(const State& state, Sample& sample,
                Observation& observation) const;
  std::string Obstruction() const { return plant_->Obstruction(); }

  std::vector<std::string> PlantWarnings() const { return plant_->Warnings(); }

  // With sampled control, call at every step: measures when it is time to, and
  // passes on the command that the delay has let through.
  bool sampled() const { return control_steps_ > 0; }
  void UpdateHeldCommand(std::int64_t step, const State& state);

  // With a memory and continuous feedback, call between steps: lets the
  // controller decide.
  bool remembers() const { return remembers_; }
  void UpdateMemory(const State& state);
  std::optional<Mode> mode() const { return controller_->mode(); }

  // kRunning if there is no fault.
  Status fault() const { return fault_; }
  std::pair<Status, std::string> ExplainFault() const;
  // Gives a fault to an integrator that finds no step small enough.
  void NoteStall();
  void ClearFault() { fault_ = Status::kRunning; }

  // Returns the jump of Hd at `state`, or nothing if that is outside the domain
  // of `law`, which is then not taken.
  std::optional<double> SetLaw(const Law& law, const State& state);
  void SetForce(const Vector& force) { force_ = force; }
  void SetEnabled(bool enabled);

 private:
  static constexpr int kIntegrals = 4;

  template <int N = kAny>
  bool Unpack(const State& state);
  template <int N>
  void DifferentiateSized(const State& state, State& rate);
  // The controller at `q` and the present velocity, into `control_`.
  bool Consult(const Vector& q, double ahead = 0);
  void Remember(double time);
  void SetTurns(const Law& law, const Vector& turns);
  void Degrade(Vector& values, const Vector& noise, const Vector& resolution);

  const RunSetup& setup_;
  const Effects& effects_;
  int n_;
  std::unique_ptr<Plant> plant_;
  std::unique_ptr<Controller> controller_;
  // The law's target is moved by whole turns to the machine's own.
  Vector turns_;
  bool turned_ = false;
  Vector target_;
  // The controller's, if they are the plant's too.
  const Equations* equations_ = nullptr;
  bool remembers_;
  // A swing-up takes q on any turn, so for it only `target_` moves, and at any
  // time.
  bool any_turn_;
  std::vector<int> endless_;
  double updated_at_ = 0;
  bool enabled_ = true;
  bool has_friction_;
  Vector force_;
  Vector with_friction_;

  std::int64_t control_steps_;
  std::int64_t delay_steps_;
  Random random_;
  // With the step of arrival.
  std::deque<std::pair<std::int64_t, Vector>> in_transit_;
  Vector held_;

  Status fault_ = Status::kRunning;
  Vector q_;  // At a fault, where it arose.
  Vector v_;
  Vector u_;
  Vector acceleration_;
  Control control_;
  bool saturated_ = false;
};

}  // namespace kinshape
