// Writes mathematics as plain text, LaTeX or MathML.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "kinshape/symbolic/term.h"

namespace kinshape::symbolic {

// The text is in the syntax of a scenario's formulas, and SymPy reads it too.
enum class Format { kText, kLatex, kMathMl };

class Typesetter {
 public:
  // Numbers get `digits` significant digits.
  Typesetter(Format format, int digits);
  // A typesetter with the same names.
  Typesetter As(Format format, int digits) const;

  // Typesets symbols and signs as in "u = -K_p q - R^-1 B^T v". The name of a
  // Greek letter stands for it.
  std::string Line(const std::string& text) const;
  // A name of several letters, which may have underscores.
  std::string Word(const std::string& name) const;
  std::string Number(double value) const;
  std::string Table(const std::vector<std::vector<std::string>>& rows) const;

  // From now on the term is written as this name, or as this function's value
  // at `argument`.
  void Name(Term term, const std::string& name);
  void Name(Term term, const std::string& name, Term argument);
  bool IsNamed(Term term) const { return names_.contains(term.id); }

  // A `broken` sum may take several lines, if the format needs that.
  std::string Write(Term term, bool broken = false) const;

 private:
  struct Style;
  struct Symbol {
    std::string name;
    int argument = -1;
  };
  // A coefficient times powers of nodes that are no products themselves.
  struct Product {
    double coefficient = 1;
    std::map<int, double> powers = {};
  };
  using Sum = std::vector<Product>;

  Sum Expand(Term term) const;
  Product AsProduct(Term term) const;
  std::string WriteSum(Sum sum, Term any, bool broken) const;
  std::string WriteProduct(const Product& product, Term any) const;
  std::string WriteFactor(Term base, double power, bool alone) const;
  std::string WriteAtom(Term term) const;
  std::string Call(const std::string& name, const std::string& inside) const;

  const Style& style_;
  Format format_;
  int digits_;
  std::map<int, Symbol> names_;
};

}  // namespace kinshape::symbolic
