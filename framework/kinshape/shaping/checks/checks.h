// The checks of a design. Those that take a law only evaluate it, so they apply
// to every solver, whatever its method.
#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "kinshape/shaping/checks/finding.h"
#include "kinshape/shaping/design/default_weights.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {

// The relative error up to which an equation counts as solved.
inline constexpr double kMatched = 1e-7;
// The end of the warning about a larger one that is accepted.
inline constexpr const char* kRoundingExplains =
    "the rounding of the constants explains that; give them with more digits "
    "to "
    "be rid of it";

// Moves a `target` that is nearly an equilibrium onto it.
Finding CheckEquilibrium(const System& system, Vector& target);
Finding CheckTargetInLimits(const SystemInfo& info, const Linearization& model,
                            const Limits& limits);
// Compares the system's outputs at rest at the target with their minima.
// Returns nullopt if no output has a minimum.
std::optional<Finding> CheckOutputs(const System& system,
                                    const Linearization& model);
Finding CheckPositiveMd(const DesignParameters& parameters, int k);
Finding CheckProposition1(const Linearization& model,
                          const DesignParameters& parameters,
                          const Answer& answer = {});
// `rounding` is the relative error that rounded constants explain. Here it
// applies to the slope of a typed Vd.
Finding CheckHessian(const ShapingLaw& law, double rounding = 0);
// The gradient of Vd at the target, over the size of its Hessian there.
Vector SlopeAtTarget(const ShapingLaw& law);

// How far the domain reaches from the target along each coordinate. An end
// beyond a full turn is given as infinite.
std::vector<Interval> DomainExtent(const Law& law);
Finding DescribeDomain(const Law& law, const std::vector<Interval>& extent);

// Checks the residuals of both matching equations, and the solver's gradients
// against differences of its values, at samples within `extent`. A
// residual under `rounding` is only a warning. With no free joint there is
// nothing to match, and only the last row is returned.
std::vector<Finding> CheckMatching(const ShapingLaw& law,
                                   const std::vector<Interval>& extent,
                                   double rounding = 0);

// Checks only the kinetic equation, near the target. It is for a whole Md from
// which no law could be made.
Finding CheckKineticEquation(const Problem& problem, const Solution& solution);

Finding CheckStart(const Law& law, const Vector& q);

// The law's gain at its target, by differences: u = u* - gain (q - target, v).
Eigen::MatrixXd MeasuredGain(const Law& law);

// The poles of the linearised loop, with joint damping and integral action,
// slowest first.
std::vector<std::complex<double>> ClosedLoopPoles(const Law& law);
void DropNearest(double value, std::vector<std::complex<double>>& poles);

// Whether the law leaves the speed_only positions free; nullopt if none is.
std::optional<Finding> CheckSpeedOnly(const Law& law);
std::string PolesText(const std::vector<std::complex<double>>& poles);
Finding CheckPoles(const Law& law, double period);

}  // namespace kinshape
