// Shaping designs for the automatic design and for tuning to choose from.
// LawFamily says what each function gives.
#pragma once

#include "kinshape/experiment/families/family.h"

namespace kinshape {

// Whether the scenario says nothing about Md, Vd or the gains.
bool LeavesAllOpen(const DesignProblem& problem);

std::vector<ControllerSettings> ProposeShaping(const DesignProblem& problem,
                                               const Weights& weights);
std::vector<ControllerSettings> RedesignShaping(const DesignProblem& problem,
                                                const Weights& weights);
Neighbourhood AroundShaping(const DesignProblem& center);

}  // namespace kinshape
