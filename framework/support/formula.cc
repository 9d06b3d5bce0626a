#include "kinshape/support/formula.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <muParser.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/formula_batch.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {

Formula::Formula(const std::string& text, int variables)
    : z_(variables), parser_(std::make_unique<mu::Parser>()) {
  if (text.size() > kMaxFormulaLength) {
    throw InputError(fmt::format(
        "the formula is longer than the limit of {} characters; shorten it",
        kMaxFormulaLength));
  }
  std::string plain = Lowercase(PlainSigns(PlainSpaces(text)));
  boost::replace_all(plain, "**", "^");
  boost::replace_all(plain, "π", "pi");
  boost::replace_all(plain, "×", "*");
  std::string names = "pi";
  for (int i = 0; i < variables; ++i) names += fmt::format(", z{}", i + 1);
  const auto refuse = [&](const std::string& reason) {
    return InputError(
        fmt::format("not a number or a formula ({}); write it without units, "
                    "using {}, + - * / ^ and "
                    "functions such as sin, exp and sqrt",
                    Abbreviate(reason), names));
  };
  // Assignments and branches would make it impure or not smooth.
  if (const std::size_t at = plain.find_first_of("=?:<>&|\"");
      at != std::string::npos) {
    throw refuse(fmt::format("'{}' is not allowed", plain[at]));
  }
  try {
    parser_->DefineConst("pi", std::numbers::pi);
    for (int i = 0; i < variables; ++i)
      parser_->DefineVar(fmt::format("z{}", i + 1), &z_[i]);
    parser_->SetExpr(plain);
    constant_ = parser_->GetUsedVar().empty();
    parser_->Eval();
  } catch (const mu::ParserError& error) {
    throw refuse(error.GetMsg());
  }
  if (parser_->GetNumResults() != 1) {
    throw InputError(
        "a comma splits this into several numbers; if it is a decimal comma, "
        "write a point instead (0.4, not 0,4)");
  }
  batch_ = std::make_unique<FormulaBatch>(*parser_, z_, 2 * variables + 1);
}

Formula::~Formula() = default;

double Formula::Value(const double* z) {
  std::copy_n(z, z_.size(), z_.begin());
  return parser_->Eval();
}

// Central differences, good to about 1e-10. Their error cannot spoil the
// matching equations, which any function of z satisfies.
double Formula::ValueAndGradient(const double* z, double* gradient) {
  constexpr double kStep = 0x1p-17;
  for (std::size_t i = 0; i < z_.size(); ++i) {
    double* points = batch_->Variable(i);
    std::fill_n(points, 2 * z_.size() + 1, z[i]);
    points[2 * i + 1] += kStep;
    points[2 * i + 2] -= kStep;
  }
  const double* values = batch_->Evaluate();
  for (std::size_t i = 0; i < z_.size(); ++i)
    gradient[i] = (values[2 * i + 1] - values[2 * i + 2]) * (0.5 / kStep);
  return values[0];
}

}  // namespace kinshape
