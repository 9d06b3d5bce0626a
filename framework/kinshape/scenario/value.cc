#include "kinshape/scenario/value.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::vector<std::string> FlagWords() {
  return {"false", "true", "no", "yes", "off", "on"};
}

// MATLAB parts rows by semicolons and entries by spaces, so YAML reads its
// lists as fewer, longer entries.
bool LooksLikeMatlab(const Node& node) {
  const std::vector<std::string> words = Split(Trim(node.text), ' ');
  return node.text.find(';') != std::string::npos ||
         (words.size() > 1 && std::ranges::all_of(words,
                                                  [](const auto& word) {
                                                    return word.empty() ||
                                                           ParseNumber(word);
                                                  })) ||
         std::ranges::any_of(node.children, LooksLikeMatlab);
}

}  // namespace

Value Value::operator[](const std::string& key) const {
  return {*document_, node_ != nullptr ? node_->Find(key) : nullptr,
          path_.empty() ? key : path_ + "." + key, constants_};
}

Value Value::Required(const std::string& example) const {
  if (!*this) Fail("this is missing; add it, for example as " + example);
  return *this;
}

std::vector<std::string> Value::Keys() const {
  if (!*this) return {};
  if (node_->kind != Node::Kind::kMap)
    Fail(
        "expected keys here; write each as key: value, with a space after the "
        "colon");
  return Mapped(node_->children, &Node::key);
}

Value Value::WithKeys(const std::vector<std::string>& known) const {
  if (*this && node_->kind != Node::Kind::kMap && !known.empty()) {
    Fail(fmt::format(
        "expected keys here, such as {{{}: ...}}, with a space after the colon",
        known[0]));
  }
  for (const std::string& key : Keys()) {
    if (std::find(known.begin(), known.end(), key) != known.end()) continue;
    (*this)[key].Fail(ParseNumber(key)
                          ? "unknown key; if it follows a decimal comma, write "
                            "a point instead (0.4, not 0,4)"
                          : "unknown key; " + Suggest(key, known));
  }
  return *this;
}

std::vector<Value> Value::Items() const {
  if (!*this) return {};
  if (node_->kind != Node::Kind::kList) return {*this};
  std::vector<Value> items;
  for (const Node& child : node_->children)
    items.push_back({*document_, &child,
                     fmt::format("{}.{}", path_, items.size()), constants_});
  return items;
}

std::string Value::Text() const {
  if (!*this || node_->kind != Node::Kind::kScalar)
    Fail("expected a single value here");
  // A word processor's quotes are none to YAML.
  std::string_view text = node_->text;
  for (const auto& [open, close] :
       {std::pair{"\u201C", "\u201D"}, {"\u2018", "\u2019"}}) {
    if (text.size() >= 6 && text.starts_with(open) && text.ends_with(close))
      text = text.substr(3, text.size() - 6);
  }
  return std::string(text);
}

bool Value::IsFlag() const {
  return node().kind == Node::Kind::kScalar &&
         std::ranges::count(FlagWords(), Lowercase(Trim(Text()))) > 0;
}

bool Value::Flag() const { return Choice(FlagWords()) % 2 == 1; }

int Value::Choice(const std::vector<std::string>& names) const {
  const auto found =
      std::find(names.begin(), names.end(), Lowercase(Trim(Text())));
  if (found == names.end()) Fail("unknown value; " + Suggest(Text(), names));
  return static_cast<int>(found - names.begin());
}

double Value::Number(Range range) const {
  const std::string text = Trim(Text());
  std::optional<double> value = ParseNumber(text);
  if (Lowercase(text).ends_with(".nan") || Lowercase(text).ends_with(".inf"))
    value = kNaN;  // As YAML spells them.
  const Parameters none;
  const Parameters& constants = value ? none : Constants();
  try {
    if (!value) value = Formula(text, 0, constants).Value(nullptr);
  } catch (const InputError& error) {
    Fail(error.what());
  }
  if (!std::isfinite(*value))
    Fail("NaN and infinity cannot be used; give a finite number");
  if (range == Range::kPositive && *value <= 0)
    Fail("this must be positive; give a number above zero");
  if (range == Range::kNonNegative && *value < 0)
    Fail("this must not be negative; give zero or more");
  return *value;
}

std::int64_t Value::Whole(std::int64_t least, std::int64_t most) const {
  const double value = Number();
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    Fail(fmt::format("give a whole number from {} to the limit of {}", least,
                     most));
  }
  return static_cast<std::int64_t>(value);
}

std::vector<Value> Value::SizedItems(
    const std::vector<std::string>& names) const {
  std::vector<Value> items = Items();
  if (*this && LooksLikeMatlab(node()))
    Fail(
        "was this written as in MATLAB? Part the entries by commas and write a "
        "matrix as a list of rows, so that [a b; c d] is [[a, b], [c, d]]. A "
        "decimal takes a point (0.4, not 0,4)");
  if (items.size() != names.size()) {
    Fail(fmt::format(
        "this has {} {} and needs {}, for {}{}", items.size(),
        items.size() == 1 ? "entry" : "entries", names.size(), Join(names),
        items.size() > names.size() ? "; if it holds a decimal comma, write a "
                                      "point instead (0.4, not 0,4)"
                                    : "; give one for each"));
  }
  return items;
}

std::vector<double> Value::Numbers(const std::vector<std::string>& names,
                                   Range range) const {
  return Mapped(SizedItems(names),
                [&](const Value& item) { return item.Number(range); });
}

Vector Value::ToVector(const std::vector<std::string>& names,
                       Range range) const {
  const std::vector<double> numbers = Numbers(names, range);
  return Eigen::Map<const Eigen::VectorXd>(numbers.data(), std::ssize(numbers));
}

Vector Value::Each(const std::vector<std::string>& names, Range range) const {
  if (!*this) return Vector::Zero(std::ssize(names));
  if (node().kind == Node::Kind::kScalar)
    return Vector::Constant(std::ssize(names), Number(range));
  return ToVector(names, range);
}

Matrix Value::Symmetric(const std::vector<std::string>& names) const {
  const std::vector<Value> rows = SizedItems(names);
  if (rows[0].node().kind != Node::Kind::kList)
    return ToVector(names).asDiagonal();
  Matrix matrix(rows.size(), rows.size());
  for (int i = 0; i < matrix.rows(); ++i)
    matrix.row(i) = rows[i].ToVector(names);
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < i; ++j) {
      if (std::abs(matrix(i, j) - matrix(j, i)) >
          1e-12 * matrix.cwiseAbs().maxCoeff()) {
        Fail(
            fmt::format("the matrix is not symmetric: entry ({0}, {1}) is {2} "
                        "and entry ({1}, {0}) is {3}; make them equal",
                        j + 1, i + 1, matrix(j, i), matrix(i, j)));
      }
      matrix(i, j) = matrix(j, i);
    }
  }
  return matrix;
}

std::vector<Expression> Value::SquareFormulas(
    const std::vector<std::string>& names) const {
  const std::vector<Value> rows = SizedItems(names);
  const std::size_t n = rows.size();
  std::vector<Expression> entries(n * n, {"0", path_});
  for (std::size_t i = 0; i < n; ++i) {
    if (rows[0].node().kind != Node::Kind::kList) {
      entries[i + n * i] = rows[i].AsFormula();
      continue;
    }
    const std::vector<Value> row = rows[i].SizedItems(names);
    for (std::size_t j = 0; j < n; ++j) entries[i + n * j] = row[j].AsFormula();
  }
  return entries;
}

Expression Value::AsFormula() const {
  Expression formula{Text(), path_};
  const Value block =
      Value(*document_, &document_->root(), "", constants_)["definitions"];
  std::vector<std::string> names = block.Keys();
  std::vector<std::string> used = NamesIn(formula.text);
  for (; !names.empty(); names.pop_back()) {
    if (std::ranges::count(used, names.back()) == 0) continue;
    const std::string text = block[names.back()].Text();
    formula.definitions.insert(formula.definitions.begin(),
                               {names.back(), text});
    std::ranges::copy(NamesIn(text), std::back_inserter(used));
  }
  return formula;
}

const Parameters& Value::Constants() const {
  if (*constants_) return **constants_;
  Parameters& constants = constants_->emplace();
  const Value block =
      Value(*document_, &document_->root(), "", constants_)["constants"];
  const std::vector<std::string> names = block.Keys();
  if (names.size() > kMaxConstants)
    block.Fail(fmt::format("more than the limit of {} constants; use fewer",
                           kMaxConstants));
  for (const std::string& name : names) {
    if (const std::string fault = NameFault(name); !fault.empty())
      block[name].Fail(fault + "; choose another name");
    constants.emplace(name, block[name].Number());
  }
  return constants;
}

}  // namespace kinshape
