// The steps that MakeDesign and BuildController take.
#pragma once

#include "kinshape/design/design.h"

namespace kinshape {

// Designs what the problem leaves open, and returns it with no laws yet.
ControllerDesign ChooseOpenParameters(const DesignProblem& problem);

// Adds a trajectory library for each target, and puts its plans in the
// settings. Plans that the settings already have are used where they suit.
void PlanSwingUps(const DesignProblem& problem, ControllerDesign& design);

// Puts each law inside the run-time controller, with a swing-up if the design
// has libraries. Numbers that a stage leaves open are chosen for the first.
void AssembleControllers(const DesignProblem& problem,
                         ControllerDesign& design);

// Lets each assembled law take a live target.
void AddLiveTargets(const DesignProblem& problem, ControllerDesign& design);
// Plans the moves or the path, if there are any, and makes the clocked law.
void PlanMotions(const DesignProblem& problem, ControllerDesign& design);

// The problem's controller.friction, with all its parts filled in.
FrictionChoice KnownFriction(const DesignProblem& problem);

// What is assumed of each joint. The noise is a standard deviation.
Vector PositionNoise(const DesignProblem& problem);
Vector DryFriction(const DesignProblem& problem);

// The problem's choices, with the numbers that are left out chosen for `law`.
RigChoice CompleteRig(const DesignProblem& problem, const Law& law);

// `problem` has all those numbers.
std::vector<Finding> CheckRig(const DesignProblem& problem, const Law& law);

}  // namespace kinshape
