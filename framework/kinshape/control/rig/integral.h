// Integral action, as an observer of the force that the model leaves out.
// docs/rig.md gives the method.
#pragma once

#include <memory>

#include "kinshape/control/dynamics.h"
#include "kinshape/shaping/law.h"
#include "kinshape/shaping/mechanics.h"

namespace kinshape {

// How a machine at its target carries a constant force: with its inputs, and by
// leaning one joint for the part that they cannot give.
struct SteadyStateTarget {
  explicit SteadyStateTarget(const Law& law);

  Linearization model;
  // The free joint, unless leaning it changes no force, as for a ball on a
  // beam.
  int joint;
  Interval lean;      // How far it may go from the target.
  Vector lean_force;  // That a unit of lean carries.
  Matrix split;       // Takes a force to the lean, and then to the inputs.
};

// Allocates only when it is constructed. Its arguments must outlive it.
class IntegralAction {
 public:
  IntegralAction(const Law& law, const SteadyStateTarget& steady_state,
                 double time_constant);

  void Reset();
  void TakeOver(const IntegralAction& earlier);

  // `unexplained` is the mean force on the joints over `seconds` that the model
  // and the applied input do not account for.
  void Learn(double seconds, Vector unexplained, Mode mode);

  // What to add to the law's input.
  const Vector& offset() const { return offset_; }

 private:
  void Aim();

  const SteadyStateTarget& steady_state_;
  double time_constant_;
  std::unique_ptr<Controller> law_;
  Dynamics dynamics_;
  Vector force_;
  // Where and with what input the model rests under that force.
  Vector rest_q_;
  Vector rest_u_;
  Vector offset_;
};

// Whether integral action leaves the linearised loop enough of its decay on
// machines that differ from the model. `lateness` is the input's mean delay.
bool IsRobustToModelErrors(const Law& law, double time_constant,
                           double lateness);

// The shortest that does, from a few natural times up.
double ChooseTimeConstant(const Law& law, double lateness);

}  // namespace kinshape
