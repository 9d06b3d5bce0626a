#pragma once

#include <memory>
#include <optional>

#include "kinshape/loop/setup.h"
#include "kinshape/loop/summary.h"

namespace kinshape {

// One instant of a run.
struct Sample {
  double time = 0;
  Vector q;
  Vector v;
  Vector u;  // As applied.
  Vector target;
  // Hd; NaN outside the domain, and while a swing-up has a part in the input.
  double shaped_energy = 0;
  bool log_instant = true;        // Whether log.csv has a row for it.
  std::optional<Mode> mode = {};  // It is nullopt without a swing-up.
  Vector effort = {};  // What multiplied G, after the gain and any drive.
};

// The one closed loop behind run, view, render, sweep and tune.
class Simulation {
 public:
  // The first sample is at t = 0.
  explicit Simulation(RunSetup setup);
  ~Simulation();

  // Advances to the next sample: by one time step, or with the adaptive
  // integrator to its next step or log instant. Returns false, with the last
  // good sample kept, once the run has ended.
  bool Step();

  // Steps to the end, or until Ctrl-C.
  void Finish();

  const Sample& sample() const;
  Status status() const;
  Summary summary() const;

  // Ends the run with the status `interrupted`.
  void Interrupt();

  // These are for live use. Each holds from the next step on.
  void SetExternalForce(const Vector& joint_force);
  // Off: u = 0, and no domain applies.
  void SetControllerEnabled(bool enabled);
  // For the same system; its target replaces the present one. Returns false,
  // and changes nothing, if the present state is outside its domain.
  bool SetLaw(const std::shared_ptr<const Law>& law);

  // Moves the target smoothly, as Controller::SetTarget does. It needs
  // RunSetup::steerable or a law with a memory. Returns "", or why the target
  // is refused.
  std::string SetTarget(const Vector& q);

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace kinshape
