// From a design problem to its controllers. Designing stops at the first
// finding that fails.
#pragma once

#include "kinshape/design/problem.h"
#include "kinshape/model/lqr.h"
#include "kinshape/model/natural_scale.h"

namespace kinshape {

// Settles the targets, chooses the open numbers, and builds the controller.
ControllerDesign MakeDesign(const DesignProblem& problem);

// Builds the controller of a problem that leaves no number of its law open:
// the law of each target, inside the run-time controller with the stages that
// the settings ask for. Runs, trials, tuning and the export all get theirs
// here. A search gives the `motions` of an earlier design, which are then not
// planned again, and the slow checks are skipped.
ControllerDesign BuildController(const DesignProblem& problem,
                                 const CheckedLaws* motions = nullptr);

// A controller that only holds the input of each target, and has the problem's
// references. It needs no law, so it serves a controller of the user's own.
ControllerDesign BuildIdleController(const DesignProblem& problem);

// Whether a change of controller.weights would change the law.
bool UsesWeights(DesignProblem problem);

}  // namespace kinshape
