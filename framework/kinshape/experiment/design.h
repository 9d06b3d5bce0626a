// The steps from a design problem to its controllers. Designing stops at the
// first finding that fails.
#pragma once

#include "kinshape/control/rig/watchdog.h"
#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Takes all the steps: the targets, the open parameters, the laws, their
// checks, the swing-up, and the controllers round the laws.
ControllerDesign MakeDesign(const DesignProblem& problem);

// Builds the local laws of a problem that leaves nothing open, with only the
// cheap checks.
ControllerDesign BuildLaws(const DesignProblem& problem);

// Designs what the scenario leaves open, and returns it with no laws yet.
// Without weights it tries the default ones from the scenario's start, and
// moves on to others if that run does not settle inside the limits.
ControllerDesign ChooseOpenParameters(const DesignProblem& problem);

// Adds a trajectory library for each target, and puts its plans in the
// settings. Plans that the settings already have are used where they suit.
void PlanSwingUps(const DesignProblem& problem, ControllerDesign& design);

// Lets each assembled law take a live target, plans the moves or the path, and
// gives them to the first law.
void AddReferences(const DesignProblem& problem, ControllerDesign& design);

// The first law of a valid design, which follows a schedule of steps by its own
// clock too.
std::shared_ptr<const RuntimeLaw> LawWithSchedule(const Scenario& scenario,
                                                  const CheckedLaws& checked);

// The scenario's controller.friction, with all its parts filled in.
FrictionChoice KnownFriction(const DesignProblem& problem);

Disturbances DisturbancesOf(const DesignProblem& problem);

// The scenario's choices, with the numbers that are left out chosen for `law`.
RigChoice CompleteRig(const DesignProblem& problem, const Law& law);

// `problem` has all those numbers.
std::vector<Finding> CheckRig(const DesignProblem& problem, const Law& law);

// Puts each local law of a valid design inside the run-time controller, with
// the stages that the settings ask for, and a swing-up if the design has
// libraries. Runs, trials, tuning and the export all get their controllers from
// here. Numbers that a stage leaves open are chosen for the first target.
void AssembleControllers(const DesignProblem& problem,
                         ControllerDesign& design);

}  // namespace kinshape
