#pragma once

#include <memory>
#include <string>
#include <vector>

namespace mu {
class Parser;
}

namespace kinshape {

class FormulaBatch;

// An arithmetic formula in z1, z2, ... with the constant pi. Not thread-safe.
class Formula {
 public:
  // Throws InputError if `text` is not a formula in `variables` variables.
  Formula(const std::string& text, int variables);
  ~Formula();

  bool constant() const { return constant_; }

  double Value(const double* z);
  double ValueAndGradient(const double* z, double* gradient);

 private:
  std::vector<double> z_;
  std::unique_ptr<mu::Parser> parser_;
  std::unique_ptr<FormulaBatch> batch_;
  bool constant_ = true;
};

}  // namespace kinshape
