// Tells a typed design whose numbers were rounded for print from a wrong one.
#pragma once

#include <functional>
#include <optional>

#include "kinshape/design/problem.h"
#include "kinshape/scenario/document.h"

namespace kinshape {

// Whether a typed design fails in a way that rounding could cause.
bool MayBeRounded(const ControllerDesign& design);

// Looks for numbers that round to those of `document` and pass the checks that
// `design` fails. If there are some, it returns a value for solver.rounding.
// `read` poses the problem of a changed document, and may throw InputError.
std::optional<double> ExplainByRounding(
    const Document& document, const ControllerDesign& design,
    const std::function<DesignProblem(const Document&)>& read);

}  // namespace kinshape
