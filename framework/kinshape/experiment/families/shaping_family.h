// The parts of the shaping family: building a law from its parameters or
// formulas, and searching for those.
#pragma once

#include <optional>

#include "kinshape/experiment/design_problem.h"
#include "kinshape/experiment/families/family.h"

namespace kinshape {

// The law for the first target, with only the cheap checks.
ControllerDesign BuildShapingLaw(const DesignProblem& problem);

// Adds to the scenario's parameters those that its solver implies: Md at the
// target, and the Kp that Vd amounts to there. Returns nullopt unless Md > 0.
std::optional<DesignParameters> ParametersInEffect(
    const DesignProblem& problem);

// Removes the parameters that a solver with this answer does not take.
DesignParameters ParametersToWrite(DesignParameters parameters,
                                   const Answer& answer);

// Whether the scenario says nothing about Md, Vd or the gains.
bool LeavesAllOpen(const DesignProblem& problem);

// The searches of the family, which shaping_search.cc defines.
struct ShapingSearch : LawFamily {
  std::vector<ControllerSettings> Propose(
      const DesignProblem& problem, const Weights& weights) const override;
  std::vector<ControllerSettings> Redesign(
      const DesignProblem& problem, const Weights& weights) const override;
  Neighbourhood Around(const DesignProblem& center) const override;
};

}  // namespace kinshape
