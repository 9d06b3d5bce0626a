// A machine's M, V and G as terms of a graph.
#pragma once

#include <optional>
#include <vector>

#include "kinshape/sdk/system.h"
#include "kinshape/symbolic/term.h"

namespace kinshape::symbolic {

// Coordinate i is variable i of the graph.
struct ModelTerms {
  TermMatrix q;
  TermMatrix inertia;
  Term potential;
  TermMatrix input_matrix;
  bool fitted = false;  // If not, these are the formulas that were typed.
};

inline constexpr const char* kNoModelTerms =
    "M, V and G are no short sums of sines, cosines and powers";

// Takes the typed formulas if the system still follows them. A plugin or a
// model file gives only numbers, to which it fits sums of sines and cosines of
// the hinges, and of powers. Returns nullopt if they do not fit to rounding.
std::optional<ModelTerms> ModelAsTerms(Graph& graph, const System& system,
                                       const Vector& target,
                                       const std::optional<TypedModel>& typed);

// Reads formulas in the coordinates as a matrix, column by column.
TermMatrix ReadMatrix(Graph& graph, const std::vector<Expression>& entries,
                      int rows, const SystemInfo& info,
                      const Parameters& constants);

}  // namespace kinshape::symbolic
