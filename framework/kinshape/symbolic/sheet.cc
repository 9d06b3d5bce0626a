#include "kinshape/symbolic/sheet.h"

#include <algorithm>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "kinshape/support/names.h"

namespace kinshape::symbolic {
namespace {

std::string Plain(const std::string& name) {
  return Typesetter(Format::kText, 1).Line(name);
}

std::string Heading(const Section& section, char comment) {
  std::string text = fmt::format("{} {}.", comment, section.title);
  if (!section.note.empty()) text += " " + section.note;
  boost::replace_all(text, ". ", fmt::format(".\n{} ", comment));
  return text + "\n";
}

}  // namespace

void Sheet::Begin(const std::string& title, const std::string& note) {
  sections_.push_back({title, note});
}

void Sheet::Add(const Equation& equation) {
  sections_.back().equations.push_back(equation);
}

void Sheet::AddGeneral(const std::string& text) {
  const std::size_t sign = std::min(text.find('='), text.size());
  Add({"", typesetter_.Line(Trim(text.substr(0, sign))),
       typesetter_.Line(Trim(text.substr(std::min(sign + 1, text.size()))))});
}

void Sheet::AddNumbers(const std::string& name,
                       const Eigen::MatrixXd& numbers) {
  std::vector<std::vector<std::string>> rows(numbers.rows());
  const double noise = 1e-12 * numbers.cwiseAbs().maxCoeff();
  for (int i = 0; i < numbers.rows(); ++i) {
    for (const double entry : numbers.row(i))
      rows[i].push_back(
          typesetter_.Number(std::abs(entry) < noise ? 0 : entry));
  }
  Add({Plain(name), typesetter_.Line(name),
       numbers.size() == 1 ? rows[0][0] : typesetter_.Table(rows)});
}

void Sheet::AddMatrix(const std::string& name, const TermMatrix& matrix) {
  constexpr std::size_t kLongRow = 76;  // In characters of text.
  const Typesetter measure = typesetter_.As(Format::kText, 6);
  const bool square = matrix.rows() == matrix.columns();
  std::vector<std::vector<std::string>> rows(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) {
      const Term entry = matrix(i, j);
      const bool mirrored = square && j < i && entry.id == matrix(j, i).id;
      if (mirrored) {
        rows[i].push_back(rows[j][i]);
      } else if (entry.variables() == 0 ||
                 measure.Write(entry).size() * matrix.columns() <= kLongRow) {
        rows[i].push_back(typesetter_.Write(entry));
      } else {
        const std::string own = fmt::format(
            "{}{}{}{}", name, name.find('_') == std::string::npos ? "_" : "",
            i + 1, j + 1);
        AddTerm(own, entry);
        rows[i].push_back(typesetter_.Line(own));
      }
    }
  }
  Add({Plain(name), typesetter_.Line(name), typesetter_.Table(rows)});
}

void Sheet::AddTerm(const std::string& name, Term term) {
  Add({Plain(name), typesetter_.Line(name), typesetter_.Write(term, true)});
}

void Sheet::Define(const std::string& name, Term term, Term argument) {
  AddTerm(name, term);
  if (term.variables() == argument.variables()) {
    typesetter_.Name(term, name, argument);
  } else {
    typesetter_.Name(term, name);
  }
  sections_.back().equations.back().left = typesetter_.Write(term);
}

std::string SheetText(const std::vector<Section>& sections) {
  return Join(Mapped(sections,
                     [](const Section& section) {
                       std::string text = Heading(section, '#');
                       for (const Equation& equation : section.equations)
                         text += equation.left + " = " + equation.right + "\n";
                       return text;
                     }),
              "\n");
}

std::string SheetLatex(const std::vector<Section>& sections) {
  std::string text =
      "% This needs "
      "\\usepackage{amsmath}."
      "\n\\begingroup\n\\allowdisplaybreaks\n\\setcounter{MaxMatrixCols}{16}\n";
  for (const Section& section : sections) {
    text += Heading(section, '%');
    if (section.equations.empty()) continue;
    text += fmt::format("\\begin{{align*}}\n{}\n\\end{{align*}}\n",
                        Join(Mapped(section.equations,
                                    [](const Equation& equation) {
                                      return "  " + equation.left +
                                             " &= " + equation.right;
                                    }),
                             " \\\\\n"));
  }
  return text + "\\endgroup\n";
}

}  // namespace kinshape::symbolic
