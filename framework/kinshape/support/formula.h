// Formulas with their exact gradients. Both classes are immutable, so threads
// may share them, and evaluating allocates nothing.
#pragma once

#include <string>
#include <vector>

#include "kinshape/support/formula_reader.h"

namespace kinshape {

// Several formulas in the same variables, which share their common terms.
class Formulas {
 public:
  // Throws InputError with the key of the formula at fault.
  Formulas(const std::vector<Expression>& expressions, const Symbols& symbols);

  int size() const { return size_; }
  int variables() const { return variables_; }
  bool constant() const { return constant_; }

  // Writes size() values, then as many derivatives by each variable in turn.
  void Evaluate(const double* x, double* results) const {
    tape_.Run(x, results);
  }

 private:
  int size_;
  int variables_;
  bool constant_ = true;
  Tape tape_;
};

// One formula in z1, z2, ...
class Formula {
 public:
  // Throws InputError.
  Formula(const std::string& text, int variables,
          const Parameters& constants = {})
      : formulas_({{text}}, Symbols::OfSection(variables, constants)) {}

  bool constant() const { return formulas_.constant(); }

  double Value(const double* z) const;
  // Writes the value, and then the gradient.
  void Evaluate(const double* z, double* results) const {
    formulas_.Evaluate(z, results);
  }

 private:
  Formulas formulas_;
};

}  // namespace kinshape
