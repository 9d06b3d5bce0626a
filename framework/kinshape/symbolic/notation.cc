#include "kinshape/symbolic/notation.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cctype>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/names.h"

namespace kinshape::symbolic {

// The patterns of one format, for fmt.
struct Typesetter::Style {
  const char *name, *word, *number, *sign, *subscript, *power;
  const char *times, *plus, *minus, *comma, *line_break;
  const char *fraction, *root, *brackets, *integral, *table, *row, *cell, *gap;
};

namespace {

template <class... Parts>
std::string Fill(const char* pattern, const Parts&... parts) {
  return fmt::format(fmt::runtime(pattern), parts...);
}

// What a name or a sign stands for in LaTeX and in MathML.
const std::map<std::string, std::pair<const char*, const char*>> kSigns{
    {"mu", {"\\mu", "μ"}},     {"sigma", {"\\sigma", "σ"}},
    {"tau", {"\\tau", "τ"}},   {"phi", {"\\varphi", "φ"}},
    {"beta", {"\\beta", "β"}}, {"rho", {"\\rho", "ρ"}},
    {"eta", {"\\eta", "η"}},   {"zeta", {"\\zeta", "ζ"}},
    {"∇", {"\\nabla", "∇"}},   {"∂", {"\\partial", "∂"}},
    {"·", {"\\cdot", "·"}},    {"Σ", {"\\sum", "∑"}},
    {"½", {"\\tfrac12", "½"}}, {"*", {"*", "∗"}},
    {"-", {"-", "−"}},         {"<", {"<", "&lt;"}},
    {"&", {"\\&", "&amp;"}},   {"%", {"\\%", "%"}}};

bool IsLetter(char c) {
  return std::isalpha(static_cast<unsigned char>(c)) != 0;
}
bool IsDigit(char c) { return (c >= '0' && c <= '9') || c == '.'; }

// Takes a word, a number or one character off the text from `at` on.
std::string Token(const std::string& text, std::size_t& at) {
  const std::size_t start = at++;
  const auto continues = [&](char c) {
    return IsLetter(text[start])  ? IsLetter(c)
           : IsDigit(text[start]) ? IsDigit(c)
                                  : (c & 0xC0) == 0x80;
  };
  while (at < text.size() && continues(text[at])) ++at;
  return text.substr(start, at - start);
}

const char* FunctionName(Op op) {
  using enum Op;
  static const std::map<Op, const char*> kNames{
      {kAtan2, "atan2"}, {kMin, "min"},     {kMax, "max"},     {kSin, "sin"},
      {kCos, "cos"},     {kTan, "tan"},     {kAsin, "asin"},   {kAcos, "acos"},
      {kAtan, "atan"},   {kSinh, "sinh"},   {kCosh, "cosh"},   {kTanh, "tanh"},
      {kAsinh, "asinh"}, {kAcosh, "acosh"}, {kAtanh, "atanh"}, {kExp, "exp"},
      {kLog, "ln"},      {kLog2, "log2"},   {kLog10, "log10"}, {kAbs, "abs"},
      {kSign, "sign"},   {kRound, "rint"}};
  return kNames.at(op);
}

// The small divisor that makes `value` whole, as 3 does for 8/3. It is 1 if
// there is none, or if the decimal is short anyway.
int DivisorOf(double value) {
  const auto whole = [](double x) {
    return std::abs(x) < 1e4 &&
           std::abs(x - std::round(x)) < 1e-11 * std::abs(x);
  };
  for (const int divisor : {3, 6, 7, 9, 12}) {
    if (whole(value * divisor) && !whole(value * 4)) return divisor;
  }
  return 1;
}

}  // namespace

Typesetter::Typesetter(Format format, int digits)
    : style_([format]() -> const Style& {
        static constexpr std::array<Style, 3> kStyles{
            {{"{}", "{}", "{}", "{}", "{}{}", "{}^{}", "*", " + ", " - ", ", ",
              "", "{}/{}", "sqrt({})", "({})", "Integral({0}, ({1}, {2}, {3}))",
              "[{}]", "[{}]", "{}", ", "},
             {"{}", "\\operatorname{{{}}}", "{}", "{}", "{}_{{{}}}",
              "{}^{{{}}}", "\\,", " + ", " - ", ", ", " \\\\\n  &\\qquad{}",
              "\\frac{{{}}}{{{}}}", "\\sqrt{{{}}}", "\\left({}\\right)",
              "\\int_{{{2}}}^{{{3}}} {0}\\,d{1}",
              "\\begin{{bmatrix}}{}\\end{{bmatrix}}", "{} \\\\", "{}", " & "},
             {"<mi>{}</mi>", "<mi>{}</mi>", "<mn>{}</mn>",
              "<mo stretchy=false>{}</mo>", "<msub>{}<mrow>{}</mrow></msub>",
              "<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
              "<mspace width=0.17em></mspace>", "<mo>+</mo>", "<mo>−</mo>",
              "<mo>,</mo>", "", "<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
              "<msqrt>{}</msqrt>", "<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
              "<msubsup><mo>∫</mo><mrow>{2}</mrow><mrow>{3}</mrow></msubsup>{0}"
              "<mspace width=0.17em></mspace><mi>d</mi>{1}",
              "<mtable>{}</mtable>", "<mtr>{}</mtr>", "<mtd>{}</mtd>", ""}}};
        return kStyles[static_cast<int>(format)];
      }()),
      format_(format),
      digits_(digits) {}

Typesetter Typesetter::As(Format format, int digits) const {
  Typesetter other(format, digits);
  other.names_ = names_;
  return other;
}

std::string Typesetter::Line(const std::string& text) const {
  if (format_ == Format::kText) {
    // A subscript that is a word keeps its underscore.
    std::string plain;
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text[at] != '_' || (IsLetter(text[at + 1]) && IsLetter(text[at + 2])))
        plain += text[at];
    }
    return plain;
  }
  const auto next = [&](std::size_t& at) {
    const std::string token = Token(text, at);
    const auto sign = kSigns.find(token);
    const bool known = sign != kSigns.end();
    const bool letters = IsLetter(token[0]);
    return Fill(letters && token.size() > 1 && !known ? style_.word
                : letters                             ? style_.name
                : IsDigit(token[0])                   ? style_.number
                                                      : style_.sign,
                !known                      ? token
                : format_ == Format::kLatex ? sign->second.first
                                            : sign->second.second);
  };
  std::vector<std::string> parts;
  for (std::size_t at = 0; at < text.size();) {
    const char c = text[at];
    if ((c == '_' || c == '^') && !parts.empty() && at + 1 < text.size()) {
      std::string script = text[++at] == '-' ? next(at) : "";
      if (at < text.size()) script += next(at);
      if (at < text.size() && IsDigit(text[at])) script += next(at);
      // A parameter's name may have several words.
      if (c == '^' && IsLetter(text[at - 1]) && text[at] == '_')
        script += style_.times + next(++at);
      parts.back() = Fill(c == '_' ? style_.subscript : style_.power,
                          parts.back(), script);
    } else if (c == ' ') {
      ++at;
    } else {
      parts.push_back(next(at));
    }
  }
  return Join(parts, format_ == Format::kLatex ? " " : "");
}

std::string Typesetter::Word(const std::string& name) const {
  if (format_ == Format::kText) return name;
  return Join(Mapped(Split(name, '_'),
                     [&](const std::string& part) { return Line(part); }),
              style_.times);
}

std::string Typesetter::Number(double value) const {
  const std::string text = fmt::format("{:.{}g}", std::abs(value), digits_);
  const std::size_t e = text.find('e');
  const std::string size =
      format_ == Format::kText || e == std::string::npos
          ? Fill(style_.number, text)
          : Line(fmt::format("{} · 10^{}", text.substr(0, e),
                             std::stoi(text.substr(e + 1))));
  return value < 0 ? Trim(style_.minus) + size : size;
}

std::string Typesetter::Table(
    const std::vector<std::vector<std::string>>& rows) const {
  const auto row = [&](const std::vector<std::string>& cells) {
    return Fill(style_.row, Join(Mapped(cells,
                                        [&](const std::string& cell) {
                                          return Fill(style_.cell, cell);
                                        }),
                                 style_.gap));
  };
  return Fill(style_.table,
              Join(Mapped(rows, row), format_ == Format::kText ? ", " : " "));
}

void Typesetter::Name(Term term, const std::string& name) {
  names_[term.id] = {name};
}

void Typesetter::Name(Term term, const std::string& name, Term argument) {
  names_[term.id] = {name, argument.id};
}

// Collects like terms, and multiplies a sum out only by a number.
Typesetter::Sum Typesetter::Expand(Term term) const {
  using enum Op;
  const Op op = term.node().op;
  if (op == kConstant) return term.Is(0) ? Sum() : Sum{{term.node().value}};
  Sum atom{{1, {{term.id, 1}}}};
  if (IsNamed(term) || op == kVariable || op == kIntegral) return atom;
  const auto times = [](Sum sum, const Product& factor, double power) {
    for (Product& product : sum) {
      product.coefficient *= std::pow(factor.coefficient, power);
      for (const auto& [id, own] : factor.powers) {
        if ((product.powers[id] += own * power) == 0) product.powers.erase(id);
      }
    }
    return sum;
  };
  const std::optional<double> number = term.graph->ValueOf(term.node().right);
  if (op == kNegate) return times(Expand(term.left()), {-1}, 1);
  if (op == kAdd || op == kSubtract) {
    Sum sum = Expand(term.left());
    for (const Product& part :
         times(Expand(term.right()), {op == kAdd ? 1.0 : -1.0}, 1)) {
      const auto like = std::ranges::find(sum, part.powers, &Product::powers);
      if (like == sum.end()) {
        sum.push_back(part);
      } else if (std::abs(like->coefficient += part.coefficient) <
                 1e-11 * std::abs(part.coefficient)) {
        sum.erase(like);
      }
    }
    return sum;
  }
  if (op == kMultiply && term.left().variables() == 0)
    return times(Expand(term.right()), AsProduct(term.left()), 1);
  if (op == kMultiply || op == kDivide)
    return times(number ? Expand(term.left()) : Sum{AsProduct(term.left())},
                 AsProduct(term.right()), op == kMultiply ? 1 : -1);
  if (op == kPower && number) return {{1, {{term.node().left, *number}}}};
  if (op == kSqrt) return {{1, {{term.node().left, 0.5}}}};
  if (op != kExp) return atom;
  // The exponential of a sum of logarithms is a product of powers.
  Product powers;
  for (const Product& part : Expand(term.left())) {
    const Term inner{term.graph,
                     part.powers.empty() ? 0 : part.powers.begin()->first};
    if (part.powers != std::map<int, double>{{inner.id, 1}} ||
        inner.node().op != kLog || IsNamed(inner))
      return atom;
    powers.powers[inner.node().left] = part.coefficient;
  }
  return {powers};
}

Typesetter::Product Typesetter::AsProduct(Term term) const {
  const Sum sum = Expand(term);
  return sum.size() == 1 ? sum[0] : Product{1, {{term.id, 1}}};
}

std::string Typesetter::Write(Term term, bool broken) const {
  return WriteSum(Expand(term), term, broken);
}

std::string Typesetter::WriteSum(Sum sum, Term any, bool broken) const {
  constexpr std::size_t kLongLine = 190;  // In characters of LaTeX.
  if (sum.empty()) return Number(0);
  if (const auto first = std::ranges::find_if(
          sum, [](const Product& product) { return product.coefficient > 0; });
      first != sum.end())
    std::rotate(sum.begin(), first, first + 1);
  std::string text;
  std::size_t line_start = 0;
  for (Product product : sum) {
    const char* sign = product.coefficient < 0 ? style_.minus : style_.plus;
    const bool plain = text.empty() && product.coefficient >= 0;
    product.coefficient = std::abs(product.coefficient);
    const std::string part = WriteProduct(product, any);
    if (broken && !text.empty() &&
        text.size() + part.size() > line_start + kLongLine)
      line_start = (text += style_.line_break).size();
    text += (plain ? "" : text.empty() ? Trim(sign) : sign) + part;
  }
  return text;
}

std::string Typesetter::WriteProduct(const Product& product, Term any) const {
  // Side 0 is the numerator, and side 1 the denominator.
  std::array<std::vector<std::pair<int, double>>, 2> factors;
  for (const auto& [id, power] : product.powers)
    factors[power < 0 ? 1 : 0].emplace_back(id, std::abs(power));
  const int divisor = DivisorOf(product.coefficient);
  const std::array<double, 2> numbers{
      divisor == 1 ? product.coefficient
                   : std::round(product.coefficient * divisor),
      1.0 * divisor};
  const bool divides = divisor != 1 || !factors[1].empty();
  std::array<std::vector<std::string>, 2> sides;
  for (const int side : {0, 1}) {
    if (Number(numbers[side]) != Number(1) || factors[side].empty())
      sides[side].push_back(Number(numbers[side]));
    // A fraction's bar holds a lone sum together.
    const bool alone = format_ != Format::kText && divides &&
                       sides[side].empty() && factors[side].size() == 1;
    for (const auto& [id, power] : factors[side])
      sides[side].push_back(WriteFactor({any.graph, id}, power, alone));
  }
  std::string top = Join(sides[0], style_.times);
  const std::string bottom = Join(sides[1], style_.times);
  if (!divides) return top;
  return Fill(style_.fraction, top,
              format_ == Format::kText && sides[1].size() > 1
                  ? Fill(style_.brackets, bottom)
                  : bottom);
}

std::string Typesetter::WriteFactor(Term base, double power, bool alone) const {
  const Sum sum = Expand(base);
  const bool atom = sum.size() == 1 && sum[0].coefficient == 1 &&
                    sum[0].powers == std::map<int, double>{{base.id, 1}};
  std::string text = atom ? WriteAtom(base) : WriteSum(sum, base, false);
  const std::string exponent = WriteProduct({power}, base);
  if (const Op op = base.node().op;
      format_ != Format::kText && exponent != Number(1) &&
      (op == Op::kSin || op == Op::kCos) && !IsNamed(base))
    return Fill(style_.power, Line(FunctionName(op)), exponent) +
           Fill(style_.brackets, Write(base.left()));
  if (power == 0.5) return Fill(style_.root, text);
  if (exponent == Number(1))
    return atom || alone ? text : Fill(style_.brackets, text);
  return Fill(style_.power, atom ? text : Fill(style_.brackets, text),
              format_ == Format::kText && DivisorOf(power) != 1
                  ? Fill(style_.brackets, exponent)
                  : exponent);
}

std::string Typesetter::Call(const std::string& name,
                             const std::string& inside) const {
  return Line(name) + Fill(style_.brackets, inside);
}

std::string Typesetter::WriteAtom(Term term) const {
  const Graph::Node node = term.node();
  if (const auto named = names_.find(term.id); named != names_.end()) {
    const auto& [name, argument] = named->second;
    return argument < 0 ? Line(name)
                        : Call(name, Write({term.graph, argument}));
  }
  if (node.op == Op::kPower)
    return Fill(style_.power, Fill(style_.brackets, Write(term.left())),
                Fill(style_.brackets, Write(term.right())));
  if (node.op != Op::kIntegral) {
    std::string inside = Write(term.left());
    if (node.op < Op::kIntegral) inside += style_.comma + Write(term.right());
    return Call(FunctionName(node.op), inside);
  }
  Typesetter inner = *this;
  inner.Name({term.graph,
              term.graph->Variable(std::countr_zero(term.left().variables()))},
             "tau");
  return Fill(
      style_.integral,
      inner.WriteFactor(term.left(), 1, inner.Expand(term.left()).size() == 1),
      Line("tau"), Number(node.value), Write(term.right()));
}

}  // namespace kinshape::symbolic
