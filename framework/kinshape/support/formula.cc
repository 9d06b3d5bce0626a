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
  const auto read = [&](const std::string& text, const std::string& key) {
    try {
      return ReadFormula(text, known, graph);
    } catch (const InputError& error) {
      throw InputError(key, error.what());
    }
  };
  for (const Expression& expression : expressions) {
    for (const auto& [name, text] : expression.definitions) {
      if (known.defined.contains(name)) continue;
      const int node = read(text, "definitions." + name);
      known.defined[name] = node;
    }
    outputs.push_back(read(expression.text, expression.key));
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
