// The parts of the shaping plugin: building a law from its parameters or
// formulas, and searching for those.
#pragma once

#include <vector>

#include "kinshape/model/lqr.h"
#include "kinshape/shaping/design/solver_choice.h"

namespace kinshape {

// The law, with only the cheap checks.
LawDesign BuildShapingLaw(const ShapingProblem& problem);

// Md at the target, from a solver's own solution that gives it whole. It is not
// finite if the target is outside the solution's domain.
Matrix MdAtTarget(const Problem& matching, const Answer& answer,
                  const std::shared_ptr<const Solution>& solution);

// Throws InputError if the settings have numbers that such a solver ignores.
void RefuseUnusedParameters(const LawSettings& settings, const Answer& answer);

// Fills in what `given` leaves open so as to minimise the quadratic cost of the
// linearised loop. With two joints and nothing given, the result has exactly
// the gain of `regulator`, the LQR for `weights`. With `full_matrix`, an open
// Md is chosen as `md`.
//
// If no valid design has the given parameters, the result is complete but
// invalid, and the checks say why.
DesignParameters CompleteParameters(const Linearization& model,
                                    const Weights& weights,
                                    const Regulator& regulator,
                                    const DesignParameters& given,
                                    bool full_matrix);

// The searches for a solver that takes Md at the target as numbers. They give
// the proposals and the coordinates of a LawPlugin.
std::vector<LawSettings> ProposeMd(const ShapingProblem& problem,
                                   const Weights& weights);
Neighbourhood AroundMd(const ShapingProblem& center);

// The same for a solver that makes its own Md. They vary the gains, and the
// solver's parameters that have no default.
std::vector<LawSettings> ProposeGains(const ShapingProblem& problem,
                                      const Weights& weights);
Neighbourhood AroundGains(const ShapingProblem& center);

}  // namespace kinshape
