// The keys that give a model or a design as formulas. Their text is read by the
// plugin that takes them.
#pragma once

#include <string>
#include <vector>

#include "kinshape/scenario/value.h"
#include "kinshape/sdk/solver.h"

namespace kinshape {

TypedModel ReadTypedModel(const Value& system);
TypedDesign ReadTypedDesign(const Value& solver,
                            const std::vector<std::string>& joints);

void WriteTypedModel(const TypedModel& model, Node& system);
void WriteTypedDesign(const TypedDesign& design, int joints, Node& solver);

}  // namespace kinshape
