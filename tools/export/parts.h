#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/sharing.h"
#include "kinshape/model/turns.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/runtime/schedule.h"

namespace kinshape::exporting {

// One design of an experiment's controller, with its sizes and reach.
struct Parts {
  // `experiment` is valid, and must outlive this.
  explicit Parts(const Experiment& experiment)
      : Parts(experiment, experiment.clocked_law) {}
  Parts(const Experiment& experiment, std::shared_ptr<const RuntimeLaw> design)
      : experiment(experiment),
        owner(std::move(design)),
        law(*owner),
        period(experiment.scenario.simulation.InputPeriod()),
        model(law.system(), law.target()),
        scale(info(), model),
        input_unit(scale.input),
        domain(DomainExtent(law)),
        pendulums(EndlessHinges(law.system(), {}, law.target())) {
    for (int i = 0; i < input_unit.size(); ++i) {
      const Interval& range = experiment.limits.inputs[i];
      input_unit[i] = std::min(input_unit[i], (range.upper - range.lower) / 2);
    }
    command_unit = LinearSharing(experiment.limits).Scale(input_unit);
    for (int i = 0; i < input_unit.size(); ++i) {
      if (law.parameters().drives.kind[i] == runtime::kTakesRate)
        command_unit[i] /= period;
    }
  }

  // This design, and then those for the schedule's other equilibria.
  std::vector<Parts> Designs() const {
    std::vector<Parts> all{*this};
    if (law.schedule() == nullptr) return all;
    for (const auto& later : law.schedule()->later_designs)
      all.emplace_back(experiment, later).progress = progress;
    return all;
  }

  const SystemInfo& info() const { return experiment.info(); }
  int joints() const { return info().joints(); }
  int inputs() const { return info().input_count(); }
  // There are more of these than inputs if they are not independent.
  int motors() const { return experiment.motors().input_count(); }
  bool swings_up() const { return law.parameters().swing_up.on != 0; }
  bool estimates() const { return law.parameters().estimator.on != 0; }

  bool has_drives() const { return law.parameters().drives.on != 0; }
  const Reduction* odometry() const { return experiment.model.odometry(); }
  Vector Measured(const Vector& joints) const {
    return experiment.model.Measured(joints);
  }
  // C has no empty arrays.
  int suspects() const {
    return std::max(1, law.parameters().watchdog.suspects);
  }
  // The input less what compensates a dead zone, which jumps at zero.
  Vector WithoutDeadZone(const Vector& u) const {
    const Eigen::Map<const Vector> width(law.parameters().dead_zone.width,
                                         u.size());
    return u - u.cwiseMin(width).cwiseMax(-width);
  }
  // Any stage but those for angles, sharing, a dead zone, the start, the lean
  // and steps of the target may ask for the model.
  bool needs_model() const {
    return std::ssize(law.Stages()) >
           law.parameters().angles.on + law.parameters().dead_zone.on +
               law.parameters().start_up.on + law.parameters().imu.on +
               law.parameters().sharing.on +
               (law.schedule() != nullptr && law.schedule()->moves.empty() ? 1
                                                                           : 0);
  }

  const Experiment& experiment;
  std::shared_ptr<const RuntimeLaw> owner;
  const RuntimeLaw& law;
  double period;
  Linearization model;
  NaturalScale scale;
  // An error is relative to the size of u. Near u = 0 it is relative to this.
  Vector input_unit;
  // The same for the input of a drive, which may be the rate of its effort.
  Vector command_unit;
  std::vector<Interval> domain;  // Along each axis through the target.
  std::vector<int> pendulums;
  // It is told the progress of each table.
  std::function<void(std::int64_t, std::int64_t)> progress = nullptr;
};

}  // namespace kinshape::exporting
