#pragma once

#include <memory>
#include <vector>

#include "kinshape/control/rig/rig_law.h"
#include "kinshape/control/swing_up/swing_up_law.h"
#include "kinshape/experiment/experiment.h"

namespace kinshape::exporting {

// The controller of an experiment's first target, layer by layer.
struct Parts {
  // `experiment` is valid, and must outlive this.
  explicit Parts(const Experiment& experiment);

  const SystemInfo& info() const { return experiment.info(); }
  int joints() const { return info().joints(); }
  bool needs_model() const { return rig != nullptr || swing_up != nullptr; }
  bool estimates() const { return rig != nullptr && rig->rig.bandwidth; }

  const Experiment& experiment;
  const Law& law;
  const RigLaw* rig;  // Null if there is none, as is the next.
  const SwingUpLaw* swing_up;
  double period;
  Linearization model;
  NaturalScale scale;
  // What an error of each input is measured against, where the input is less.
  Vector input_unit;
  std::vector<Interval> domain;  // Along each axis through the target.
  std::vector<int> repeating;    // The hinges on which a turn changes nothing.
};

}  // namespace kinshape::exporting
