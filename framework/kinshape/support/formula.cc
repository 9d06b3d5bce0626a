#include "kinshape/support/formula.h"

#include <array>

namespace kinshape {

Formulas::Formulas(const std::vector<Expression>& expressions,
                   const Symbols& symbols)
    : size_(static_cast<int>(expressions.size())),
      variables_(static_cast<int>(symbols.variables.size())) {
  Graph graph;
  std::vector<int> outputs;
  Symbols known = symbols;
  for (const Expression& expression : expressions) {
    outputs.push_back(ReadExpression(expression, known, graph));
    constant_ = constant_ && graph.ValueOf(outputs.back()).has_value();
  }
  for (int variable = 0; variable < variables_; ++variable) {
    for (int i = 0; i < size_; ++i)
      outputs.push_back(graph.Derivative(outputs[i], variable));
  }
  tape_ = Tape(graph, variables_, outputs);
}

double Formula::Value(const double* z) const {
  std::array<double, 1 + kMaxJoints> results;
  Evaluate(z, results.data());
  return results[0];
}

}  // namespace kinshape
