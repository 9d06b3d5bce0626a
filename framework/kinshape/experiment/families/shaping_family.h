// The parts of the shaping family: building a law from its parameters or
// formulas, and searching for those.
#pragma once

#include <optional>

#include "kinshape/experiment/design_problem.h"
#include "kinshape/experiment/families/family.h"

namespace kinshape {

// The law for the first target, with only the cheap checks.
ControllerDesign BuildShapingLaw(const DesignProblem& problem);

// Md at the target, from a solver's own solution that gives it whole. It is not
// finite if the target is outside the solution's domain.
Matrix MdAtTarget(const Problem& matching, const Answer& answer,
                  const std::shared_ptr<const Solution>& solution);

// Throws InputError if the settings have numbers that such a solver ignores.
void RefuseUnusedParameters(const ControllerSettings& settings,
                            const Answer& answer);

// Whether the scenario says nothing about Md, Vd or the gains.
bool LeavesAllOpen(const ControllerSettings& settings);

// The searches for a solver that takes Md at the target as numbers. They serve
// as LawFamily's Propose, Redesign and Around.
std::vector<ControllerSettings> ProposeMd(const DesignProblem& problem,
                                          const Weights& weights);
std::vector<ControllerSettings> RedesignMd(const DesignProblem& problem,
                                           const Weights& weights);
Neighbourhood AroundMd(const DesignProblem& center);

// The same for a solver that makes its own Md. They vary the gains, and the
// solver's parameters that have no default.
std::vector<ControllerSettings> ProposeGains(const DesignProblem& problem,
                                             const Weights& weights);
std::vector<ControllerSettings> RedesignGains(const DesignProblem& problem,
                                              const Weights& weights);
Neighbourhood AroundGains(const DesignProblem& center);

}  // namespace kinshape
