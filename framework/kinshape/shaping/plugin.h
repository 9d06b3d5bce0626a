// Energy shaping as a law's plugin. It is built in, since it calls the solvers.
#pragma once

#include <string>
#include <vector>

#include "kinshape/support/loaded_plugin.h"

namespace kinshape {

inline constexpr const char* kShapingLaw = "shaping";

class ShapingPlugin final : public LawPlugin {
 public:
  // `folders` names where the solvers were sought, for messages.
  ShapingPlugin(std::vector<LoadedPlugin> solvers, std::string folders)
      : solvers_(std::move(solvers)), folders_(std::move(folders)) {}

  PluginInfo info() const override {
    return {kShapingLaw, "1.0",
            "energy shaping (IDA-PBC), by one of the solvers"};
  }
  Output energy() const override { return {"Hd", "scale set by Md"}; }
  LawDesign MakeLaw(const LawProblem& problem) const override;
  std::vector<Finding> Verify(const LawProblem& problem,
                              const Law& law) const override;
  Proposer Propose(const LawProblem& problem) const override;
  std::optional<Neighbourhood> Around(const LawProblem& center) const override;

  // Why the machine has no such law; empty if it may have one.
  std::string Obstacle(const LawProblem& problem) const;

  const LoadedPlugin& Solver(const std::string& name) const;
  // The solvers that may be chosen automatically, simplest first.
  std::vector<const LoadedPlugin*> RankedSolvers() const;
  const std::string& folders() const { return folders_; }

 private:
  std::vector<LoadedPlugin> solvers_;
  std::string folders_;
};

// Whether the settings say nothing about Md, Vd or the gains.
bool LeavesAllOpen(const LawSettings& settings);

// Suits the advice of a failed finding to the numbers that the user has given.
void AdviseOnShaping(const LawSettings& given, Finding& finding);

}  // namespace kinshape
