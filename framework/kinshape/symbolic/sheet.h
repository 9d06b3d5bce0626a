// A page of equations, and the ways to add to it.
#pragma once

#include <string>
#include <vector>

#include "kinshape/symbolic/notation.h"

namespace kinshape::symbolic {

struct Equation {
  // What it defines, in plain text. It is empty for a general equation, whose
  // sides are no formulas that a program could read.
  std::string name;
  std::string left;
  std::string right;
};

struct Section {
  std::string title;
  std::string note;  // Plain sentences.
  std::vector<Equation> equations = {};
};

class Sheet {
 public:
  Sheet(Format format, int digits) : typesetter_(format, digits) {}

  const std::vector<Section>& sections() const { return sections_; }
  Typesetter& typesetter() { return typesetter_; }

  void Begin(const std::string& title, const std::string& note = "");
  void Add(const Equation& equation);
  // `text` is as for Typesetter::Line, and has an equals sign.
  void AddGeneral(const std::string& text);
  void AddNumbers(const std::string& name, const Eigen::MatrixXd& numbers);
  // A long matrix is given entry by entry.
  void AddMatrix(const std::string& name, const TermMatrix& matrix);
  void AddTerm(const std::string& name, Term term);
  // Also makes later equations use the name. A term in `argument` alone is
  // defined as a function.
  void Define(const std::string& name, Term term, Term argument);

 private:
  Typesetter typesetter_;
  std::vector<Section> sections_;
};

// The whole sheet as text, or as LaTeX that needs only amsmath.
std::string SheetText(const std::vector<Section>& sections);
std::string SheetLatex(const std::vector<Section>& sections);

}  // namespace kinshape::symbolic
