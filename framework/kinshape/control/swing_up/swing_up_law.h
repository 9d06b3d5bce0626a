#pragma once

#include <memory>

#include "kinshape/control/swing_up/catch_region.h"
#include "kinshape/control/swing_up/righting.h"
#include "kinshape/control/swing_up/trajectory_library.h"

namespace kinshape {

struct SwingUpLaw final : Law {
  SwingUpLaw(std::shared_ptr<const Law> law,
             std::shared_ptr<const TrajectoryLibrary> known);

  const System& system() const override { return inner->system(); }
  const Vector& target() const override { return inner->target(); }
  const ShapingLaw* shaping() const override { return inner->shaping(); }
  double period() const override { return library->task.period; }
  const Law& local() const override { return inner->local(); }
  std::unique_ptr<Controller> MakeController() const override;

  std::shared_ptr<const Law> inner;
  std::shared_ptr<const TrajectoryLibrary> library;
  CatchRegion region;
  Righting righting;
  bool topples;
  // For how long the law may stay far from the target, as it would in a cycle
  // or at another minimum of Vd (s).
  double patience;
};

// A law for every state. It leaves the machine to `law` for as long as that may
// hold it; otherwise it calms the machine, follows a plan, and hands back.
std::shared_ptr<const Law> AddSwingUp(
    std::shared_ptr<const Law> law,
    std::shared_ptr<const TrajectoryLibrary> library);

}  // namespace kinshape
