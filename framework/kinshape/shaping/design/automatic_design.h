#pragma once

#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/design/lqr_cost.h"

namespace kinshape {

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

}  // namespace kinshape
