// The checks of a target, and those that apply to every law.
#pragma once

#include <optional>

#include "kinshape/model/feedback.h"
#include "kinshape/model/limits.h"
#include "kinshape/sdk/expression.h"

namespace kinshape {

// Moves a `target` that is nearly an equilibrium onto it.
Finding CheckEquilibrium(const System& system, Vector& target);
Finding CheckTargetInLimits(const SystemInfo& info, const Linearization& model,
                            const Limits& limits);
// Compares the system's outputs at rest at the target with their minima.
// Returns nullopt if no output has a minimum.
std::optional<Finding> CheckOutputs(const System& system,
                                    const Linearization& model);

// Whether `q` is inside the law's domain.
Finding CheckStart(const Law& law, const Vector& q);
// Whether the law leaves the speed_only positions free; nullopt if none is.
std::optional<Finding> CheckSpeedOnly(const Law& law);
// For a loop that is stepped every `period`.
Finding CheckPoles(const Law& law, double period);

// Checks that no formula jumps or kinks in the law's domain, along rays from
// the target. `in_q` are formulas in the coordinates, and `in_z` in z.
Finding CheckSmooth(const Law& law, const std::vector<Expression>& in_q,
                    const std::vector<Expression>& in_z,
                    const Parameters& constants);

}  // namespace kinshape
