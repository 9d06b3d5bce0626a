#pragma once

#include <vector>

#include "kinshape/control/runtime_law.h"
#include "kinshape/experiment/experiment.h"

namespace kinshape::exporting {

// The controller of an experiment's first target, with its sizes and reach.
struct Parts {
  // `experiment` is valid, and must outlive this.
  explicit Parts(const Experiment& experiment);

  const SystemInfo& info() const { return experiment.info(); }
  int joints() const { return info().joints(); }
  int inputs() const { return info().input_count(); }
  bool swings_up() const { return law.parameters().swing_up.on != 0; }
  bool estimates() const { return law.parameters().estimator.on != 0; }
  // Any stage but the one for angles may ask for the model.
  bool needs_model() const {
    return std::ssize(law.Stages()) > law.parameters().angles.on;
  }

  const Experiment& experiment;
  const RuntimeLaw& law;
  double period;
  Linearization model;
  NaturalScale scale;
  // An error is relative to the size of u. Near u = 0 it is relative to this.
  Vector input_unit;
  std::vector<Interval> domain;  // Along each axis through the target.
  std::vector<int> pendulums;
};

}  // namespace kinshape::exporting
