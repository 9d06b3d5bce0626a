// How well one design meets the goal of a scenario's `tune` block.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/simulation/experiment.h"
#include "kinshape/study/goal.h"

namespace kinshape {

// The score of a design that is invalid or too fast for the time step.
inline constexpr double kUnusable = 1e6;

// What tuning may change.
struct Candidate {
  Numbers numbers;
  std::optional<Weights> weights;
  double cost = kInfinity;
};

class Judge {
 public:
  // Throws InputError.
  Judge(const Document& document, Workbench& workbench);

  // The cost from quick runs on the model plant. Threads may share it.
  double Score(const Candidate& candidate) const;

  // With every check, from the text that would be written. Nothing if it is
  // invalid.
  std::optional<Performance> Confirm(const Candidate& candidate, int jobs);

  Scenario WithCandidate(const Candidate& candidate) const;
  PlantKind ConfirmingPlant() const;

  const Experiment& base() const { return base_; }
  const Goal& goal() const { return goal_; }
  const Linearization& model() const { return model_; }
  std::int64_t runs() const { return std::ssize(runs_); }

 private:
  Workbench& workbench_;
  Experiment base_;
  Goal goal_;
  Linearization model_;
  std::vector<Experiment> runs_;
};

}  // namespace kinshape
