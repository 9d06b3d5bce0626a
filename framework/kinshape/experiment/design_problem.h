// What designing starts from, and what it gives.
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
  Scenario scenario;
  ParallelOptions crew = {};
  // What trial runs are made on, if not the model.
  std::optional<Machine> plant = {};

  const SystemInfo& info() const { return model.system->info(); }
  Linearization AtTarget() const { return {*model.system, scenario.target}; }
  // False where a table may have to cover a plane, which costs more than one
  // short run does without it.
  bool TablesAreCheap() const;
  DesignProblem With(Scenario other) const {
    return {registry, model, limits, std::move(other), crew, plant};
  }
};

struct Design {
  Scenario scenario;  // With the defaults and the designed numbers filled in.
  // For the target, then for each entry of the schedule. Incomplete if invalid.
  std::vector<std::shared_ptr<const Law>> laws = {};
  std::vector<Finding> findings = {};  // Up to the first that stops the design.
  std::vector<std::string> warnings = {};
  // What the swing-up of each law knows, if there is one.
  std::vector<std::shared_ptr<const TrajectoryLibrary>> repertoires = {};

  bool valid() const { return FirstFailure(findings) == nullptr; }

  // Adds a finding about one of the targets, and returns false if it fails.
  // Those about a later target are kept only if they are news.
  bool Add(Finding finding, std::size_t target_index = 0);

  // The run of a valid design on `plant`.
  RunSetup SetUpRun(const Machine& plant, const Limits& limits) const;
};

}  // namespace kinshape
