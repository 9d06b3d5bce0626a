// How well one design meets the goal of a scenario's `tune` block.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/design/search.h"
#include "kinshape/experiment/experiment.h"
#include "kinshape/study/goal.h"

namespace kinshape {

class Judge {
 public:
  // Throws InputError.
  Judge(const Document& document, Workbench& workbench);

  // The cost from quick runs on the model plant. Threads may share it.
  double Score(const ControllerSettings& candidate) const;

  // Makes every check and every run from the scenario as it would be written.
  // Returns nullopt if the design is invalid.
  std::optional<Performance> Confirm(const ControllerSettings& candidate,
                                     int jobs);

  PlantKind ConfirmingPlant() const;

  // Score gives all laws the same swing-up, at first the base's. This plans and
  // adopts that of `candidate`. Returns nullopt if no plan is found.
  std::optional<ControllerSettings> AdoptSwingUp(
      const ControllerSettings& candidate);

  const Experiment& base() const { return base_; }
  const Goal& goal() const { return goal_; }
  const DesignProblem& problem() const { return problem_; }
  std::int64_t runs() const { return std::ssize(runs_); }

 private:
  Workbench& workbench_;
  Experiment base_;
  Goal goal_;
  DesignProblem problem_;
  std::vector<Experiment> runs_;
  CheckedLaws motions_ = base_;
};

}  // namespace kinshape
