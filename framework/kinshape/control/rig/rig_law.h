#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kinshape/control/rig/integral.h"
#include "kinshape/control/rig/rig.h"

namespace kinshape {

// A law with estimated velocities, integral action or compensated friction. Its
// input is inside the limits. Make it with std::make_shared.
struct RigLaw final : Law {
  // `input_period` is how long an input is held; positive.
  RigLaw(std::shared_ptr<const Law> law, Rig added, Limits ranges,
         double input_period);

  const System& system() const override { return inner->system(); }
  const Vector& target() const override { return inner->target(); }
  const ShapingLaw* shaping() const override { return inner->shaping(); }
  double period() const override {
    return rig.remembers() ? held_for : inner->period();
  }
  const Law& local() const override { return inner->local(); }
  std::vector<double> added_poles() const override;
  std::unique_ptr<Controller> MakeController() const override;

  std::shared_ptr<const Law> inner;
  Rig rig;
  Limits limits;
  double held_for;
  std::optional<SteadyStateTarget> steady_state;  // With integral action.
  std::vector<int> wrapping;  // The hinges whose angle may jump by a turn.
};

}  // namespace kinshape
