#pragma once

#include <vector>

#include <muParser.h>

namespace kinshape {

// Runs muParser's bytecode at several points in one pass. Most of the cost of
// a short formula is in stepping through the code, which the points then share.
class FormulaBatch {
 public:
  // `parser` has been evaluated, and its variables lie in `variables`. Both
  // must outlive the batch.
  FormulaBatch(const mu::Parser& parser, const std::vector<double>& variables,
               int points);

  // Where to put one variable's value at each point.
  double* Variable(std::size_t index) { return &inputs_[index * points_]; }

  // The value at each point. Allocates nothing.
  const double* Evaluate();

 private:
  // Replaces the arguments at the end of the stack, and returns its new end.
  double* CallFunction(const mu::SToken& token, double* end);

  const mu::SToken* code_;
  const double* first_variable_;
  std::size_t points_;
  std::vector<double> inputs_;
  std::vector<double> stack_;
  std::vector<double> arguments_;
};

}  // namespace kinshape
