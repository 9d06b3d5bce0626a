// What designing starts from, and the record that it returns.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/plant/obstacles.h"
#include "kinshape/scenario/scenario.h"
#include "kinshape/shaping/checks/finding.h"
#include "kinshape/support/parallel.h"

namespace kinshape {

struct TrajectoryLibrary;

inline Constraints ConstraintsOf(const Scenario& scenario) {
  return {scenario.simulation.joint_limits, scenario.simulation.contacts};
}

struct DesignProblem {
  const Registry& registry;
  Machine model;
  Limits limits;
  Scenario scenario;  // What is asked for. Designing never changes it.
  ParallelOptions crew = {};
  // Trial runs use this machine, or else the model.
  std::optional<Machine> plant = {};

  const SystemInfo& info() const { return model.system->info(); }
  Linearization AtTarget() const { return {*model.system, scenario.target}; }
  // Returns false if a table may need two dimensions, in which case making it
  // costs more than one short run without it.
  bool TablesAreCheap() const;
  // The same problem, with these settings given.
  DesignProblem With(const ControllerSettings& given) const {
    return With(scenario.With(given));
  }
  DesignProblem With(Scenario other) const {
    return {registry, model, limits, std::move(other), crew, plant};
  }
};

struct CheckedLaws {
  // One for the target, then one for each entry of the schedule. Some are
  // missing if a check has failed.
  std::vector<std::shared_ptr<const Law>> laws = {};
  std::vector<Finding> findings = {};  // Up to the first that stops the design.
  std::vector<std::string> warnings = {};
  // With a swing-up, the trajectory library of each law.
  std::vector<std::shared_ptr<const TrajectoryLibrary>> repertoires = {};

  bool valid() const { return FirstFailure(findings) == nullptr; }

  // Adds a finding about one of the targets, and returns false if it fails. A
  // finding about a later target is kept only if it does not pass.
  bool Add(Finding finding, std::size_t target_index = 0);
};

// What was chosen for a problem.
struct ControllerDesign : CheckedLaws {
  explicit ControllerDesign(ControllerSettings chosen)
      : settings(std::move(chosen)) {}

  ControllerSettings settings;  // The given ones, with the rest filled in.
  // The design holds for any problem whose keys are the same up to this step.
  Step reads = Step::kDesign;
  // The laws of later targets that were checked as they were built.
  std::vector<const Law*> verified = {};
};

// The run of a filled-in scenario with its valid laws.
RunSetup SetUpRun(const Scenario& scenario, const CheckedLaws& checked,
                  const Machine& plant, const Limits& limits);

}  // namespace kinshape
