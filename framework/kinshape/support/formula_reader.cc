// muParser reads the text and evaluates it once, with operators and functions
// that build the graph. What it takes for a number is then either a number or
// a NaN that carries the index of a node.
#include "kinshape/support/formula_reader.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <utility>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <muParser.h>

#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr std::uint64_t kNodeTag = 0x7FFC'0000;

// muParser passes no data of ours to an operator.
thread_local Graph* graph_being_read = nullptr;

double Box(int node) {
  return std::bit_cast<double>(kNodeTag << 32 |
                               static_cast<std::uint32_t>(node));
}

int Unbox(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return bits >> 32 == kNodeTag ? static_cast<int>(bits & 0xFFFF'FFFF)
                                : graph_being_read->Constant(value);
}

template <Op kOp>
double Binary(double left, double right) {
  return Box(graph_being_read->Apply(kOp, Unbox(left), Unbox(right)));
}

template <Op kOp>
double Unary(double argument) {
  return Binary<kOp>(argument, argument);
}

template <Op kOp>
double Reciprocal(double argument) {
  return Binary<Op::kDivide>(1, Unary<kOp>(argument));
}

double Cotangent(double argument) {
  return Binary<Op::kDivide>(Unary<Op::kCos>(argument),
                             Unary<Op::kSin>(argument));
}

template <Op kOp>
double Fold(const double* arguments, int count) {
  double result = arguments[0];
  for (int i = 1; i < count; ++i) result = Binary<kOp>(result, arguments[i]);
  return result;
}

double Average(const double* arguments, int count) {
  return Binary<Op::kDivide>(Fold<Op::kAdd>(arguments, count), count);
}

double Unchanged(double argument) { return argument; }

// Every byte of a character beyond ASCII counts as a letter.
bool IsLetter(char c) {
  return c == '_' || (c & 0x80) != 0 ||
         ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

bool IsDigit(char c) { return c >= '0' && c <= '9'; }

mu::Parser& GraphParser() {
  using enum Op;
  thread_local mu::Parser parser;
  thread_local bool ready = false;
  if (std::exchange(ready, true)) return parser;
  parser.ClearFun();
  parser.ClearConst();
  parser.ClearInfixOprt();
  parser.EnableBuiltInOprt(false);
  parser.EnableOptimizer(false);
  std::string name_characters;
  for (int c = 1; c < 256; ++c) {
    const auto byte = static_cast<char>(c);
    if (IsLetter(byte) || IsDigit(byte)) name_characters += byte;
  }
  parser.DefineNameChars(name_characters.c_str());
  parser.DefineOprt("+", Binary<kAdd>, mu::prADD_SUB);
  parser.DefineOprt("-", Binary<kSubtract>, mu::prADD_SUB);
  parser.DefineOprt("*", Binary<kMultiply>, mu::prMUL_DIV);
  parser.DefineOprt("/", Binary<kDivide>, mu::prMUL_DIV);
  parser.DefineOprt("^", Binary<kPower>, mu::prPOW, mu::oaRIGHT);
  parser.DefineInfixOprt("-", Unary<kNegate>);
  parser.DefineInfixOprt("+", Unchanged);
  const std::initializer_list<std::pair<const char*, mu::fun_type1>> functions{
      {"sin", Unary<kSin>},      {"cos", Unary<kCos>},
      {"tan", Unary<kTan>},      {"sec", Reciprocal<kCos>},
      {"csc", Reciprocal<kSin>}, {"cot", Cotangent},
      {"sinh", Unary<kSinh>},    {"cosh", Unary<kCosh>},
      {"tanh", Unary<kTanh>},    {"exp", Unary<kExp>},
      {"ln", Unary<kLog>},       {"log", Unary<kLog>},
      {"log2", Unary<kLog2>},    {"log10", Unary<kLog10>},
      {"sqrt", Unary<kSqrt>},    {"abs", Unary<kAbs>},
      {"sign", Unary<kSign>},    {"rint", Unary<kRound>}};
  for (const auto& [name, function] : functions)
    parser.DefineFun(name, function);
  const std::initializer_list<std::pair<std::string, mu::fun_type1>> inverses{
      {"sin", Unary<kAsin>},   {"cos", Unary<kAcos>},
      {"tan", Unary<kAtan>},   {"sinh", Unary<kAsinh>},
      {"cosh", Unary<kAcosh>}, {"tanh", Unary<kAtanh>}};
  for (const auto& [name, function] : inverses) {
    parser.DefineFun("a" + name, function);
    parser.DefineFun("arc" + name, function);
    if (name.ends_with('h')) parser.DefineFun("ar" + name, function);
  }
  parser.DefineFun("atan2", Binary<kAtan2>);
  parser.DefineFun("sum", Fold<kAdd>);
  parser.DefineFun("avg", Average);
  parser.DefineFun("min", Fold<kMin>);
  parser.DefineFun("max", Fold<kMax>);
  return parser;
}

bool IsFunction(const std::string& name) {
  return GraphParser().GetFunDef().contains(name);
}

std::optional<double> BuiltInConstant(const std::string& name) {
  if (name == "pi" || name == "π" || name == "_pi") return std::numbers::pi;
  if (name == "_e") return std::numbers::e;
  return std::nullopt;
}

// Replaces the typeset signs of text pasted from a paper by ASCII ones.
std::string PlainFormula(const std::string& text) {
  std::string plain = PlainSigns(PlainSpaces(text));
  for (const auto& [from, to] : {std::pair{"**", "^ "},
                                 {"×", "*"},
                                 {"·", "*"},
                                 {"²", "^2"},
                                 {"³", "^3"}})
    boost::replace_all(plain, from, to);
  return plain;
}

// Returns each name in `text` with the offset at which it starts.
std::vector<std::pair<std::size_t, std::string>> FindNames(
    const std::string& text) {
  std::vector<std::pair<std::size_t, std::string>> names;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at++;
    const bool exponent =
        start > 0 && (text[start] | 0x20) == 'e' &&
        (IsDigit(text[start - 1]) || text[start - 1] == '.') &&
        (IsDigit(text[at]) || text[at] == '-' || text[at] == '+');
    if (!IsLetter(text[start]) || exponent) continue;
    while (IsLetter(text[at]) || IsDigit(text[at])) ++at;
    names.emplace_back(start, text.substr(start, at - start));
  }
  return names;
}

class FormulaReader {
 public:
  FormulaReader(const std::string& text, const Symbols& symbols, Graph& graph)
      : text_(PlainFormula(text)), symbols_(symbols), graph_(graph) {}

  int Read() {
    // Assignments and branches would make it impure or not smooth.
    if (const std::size_t at = text_.find_first_of("=?:<>&|\"");
        at != std::string::npos)
      Refuse(fmt::format("'{}' is not allowed", text_[at]), at);
    graph_being_read = &graph_;
    mu::Parser& parser = GraphParser();
    try {
      parser.ClearVar();
      for (const auto& [at, name] : FindNames(text_)) Bind(name, at);
      parser.SetExpr(text_);
      const int node = Unbox(parser.Eval());
      if (parser.GetNumResults() == 1) return node;
    } catch (const mu::ParserError& error) {
      Explain(error);
    }
    throw InputError(
        "a comma splits this into several numbers; if it is a decimal comma, "
        "write a point instead (0.4, not 0,4)");
  }

 private:
  // Defines `name` for muParser. The user's names are case-sensitive, and the
  // built-in ones are not.
  void Bind(const std::string& name, std::size_t at) {
    const std::string lower = Lowercase(name);
    const std::optional<int> variable = FindVariable(name);
    const auto constant = symbols_.constants.find(name);
    const bool is_constant = constant != symbols_.constants.end();
    const std::size_t after = text_.find_first_not_of(' ', at + name.size());
    const bool called = after != std::string::npos && text_[after] == '(';
    if (called && IsFunction(lower)) {
      text_.replace(at, name.size(), lower);
      text_.erase(at + name.size(), after - at - name.size());
      text_.insert(at + name.size() + 1, after - at - name.size(), ' ');
      return;
    }
    if (variable && is_constant) {
      Refuse(fmt::format("'{}' names both a variable and a constant, so rename "
                         "the constant",
                         name),
             at);
    }
    if (const auto defined = symbols_.defined.find(name);
        defined != symbols_.defined.end()) {
      if (variable || is_constant)
        Refuse(fmt::format("'{}' is a coordinate or a constant too, so rename "
                           "its definition",
                           name),
               at);
      values_[name] = Box(defined->second);
    } else if (variable) {
      values_[name] = Box(graph_.Variable(*variable));
    } else if (is_constant) {
      values_[name] = constant->second;
    } else if (const std::optional<double> value = BuiltInConstant(lower)) {
      values_[name] = *value;
    } else if (IsFunction(lower)) {
      Refuse(fmt::format("'{0}' needs its argument in brackets, as in {0}(x)^2",
                         lower),
             at);
    } else {
      Refuse(fmt::format("unknown {} '{}'", called ? "function" : "name",
                         Abbreviate(name)),
             at);
    }
    GraphParser().DefineVar(name, &values_[name]);
  }

  std::optional<int> FindVariable(const std::string& name) const {
    const std::vector<std::string>& names = symbols_.variables;
    if (const auto found = std::ranges::find(names, name); found != names.end())
      return found - names.begin();
    for (int i = 0; i < std::ssize(names); ++i) {
      if (Lowercase(name) == symbols_.numbered + std::to_string(i + 1))
        return i;
    }
    return std::nullopt;
  }

  [[noreturn]] void Explain(const mu::ParserError& error) const {
    const std::string token = Trim(error.GetToken());
    const std::size_t at = text_.rfind(token, error.GetPos());
    switch (error.GetCode()) {
      case mu::ecMISSING_PARENS:
        Refuse("a bracket is not closed", LastOpenBracket());
      case mu::ecUNEXPECTED_EOF:
      case mu::ecEMPTY_EXPRESSION:
        Refuse("it ends too soon", text_.size());
      case mu::ecTOO_MANY_PARAMS:
      case mu::ecTOO_FEW_PARAMS:
        Refuse(fmt::format("'{}' has the wrong number of arguments", token),
               at);
      default:
        Refuse(fmt::format("an operator such as * or a value is missing, or "
                           "'{}' is out of place",
                           Abbreviate(token)),
               at);
    }
  }

  std::size_t LastOpenBracket() const {
    int depth = 0;
    for (std::size_t at = text_.size(); at-- > 0;) {
      depth += text_[at] == ')' ? 1 : text_[at] == '(' ? -1 : 0;
      if (depth < 0) return at;
    }
    return text_.size();
  }

  [[noreturn]] void Refuse(const std::string& reason, std::size_t at) const {
    at = std::min(at, text_.size());
    const auto character =
        1 + std::count_if(text_.data(), text_.data() + at,
                          [](char c) { return (c & 0xC0) != 0x80; });
    std::vector<std::string> names{"pi"};
    names.insert(names.end(), symbols_.variables.begin(),
                 symbols_.variables.end());
    for (const auto& constant : symbols_.constants)
      names.push_back(constant.first);
    throw InputError(fmt::format(
        "not a number or a formula: at character {}{}, {}; write it without "
        "units, using {}, + - * / ^ and functions such as sin, exp and sqrt",
        character,
        at < text_.size() ? " (\"" + Abbreviate(text_.substr(at)) + "\")" : "",
        reason, Join(names)));
  }

  std::string text_;
  const Symbols& symbols_;
  Graph& graph_;
  std::map<std::string, double> values_;
};

}  // namespace

Symbols Symbols::OfCoordinates(const SystemInfo& info, Parameters constants) {
  return {NamesOf(info.coordinates), std::move(constants), "q"};
}

Symbols Symbols::OfSection(int count, Parameters constants) {
  Symbols symbols{{}, std::move(constants), "z"};
  for (int i = 1; i <= count; ++i)
    symbols.variables.push_back(fmt::format("z{}", i));
  return symbols;
}

int ReadFormula(const std::string& text, const Symbols& symbols, Graph& graph) {
  if (text.size() > kMaxFormulaLength) {
    throw InputError(fmt::format(
        "the formula is longer than the limit of {} characters; shorten it",
        kMaxFormulaLength));
  }
  return FormulaReader(text, symbols, graph).Read();
}

int ReadExpression(const Expression& expression, Symbols& symbols,
                   Graph& graph) {
  const auto read = [&](const std::string& text, const std::string& key) {
    try {
      return ReadFormula(text, symbols, graph);
    } catch (const InputError& error) {
      throw InputError(key, error.what());
    }
  };
  for (const auto& [name, text] : expression.definitions) {
    if (symbols.defined.contains(name)) continue;
    const int node = read(text, "definitions." + name);
    symbols.defined[name] = node;
  }
  return read(expression.text, expression.key);
}

std::string NameFault(const std::string& name) {
  if (NamesIn(name) != std::vector{name})
    return "a name has only letters, digits and _, and starts with no digit";
  if (IsFunction(Lowercase(name)) || BuiltInConstant(name))
    return fmt::format("'{}' has a meaning in formulas already", name);
  return "";
}

std::vector<std::string> NamesIn(const std::string& text) {
  std::vector<std::string> names;
  for (auto& found : FindNames(PlainFormula(text)))
    names.push_back(std::move(found.second));
  return names;
}

}  // namespace kinshape
