#include "export/c_text.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include <fmt/format.h>

#include "kinshape/host/locations.h"
#include "kinshape/sdk/error.h"
#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

bool IsLetter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
bool IsWordPart(char c) {
  return IsLetter(c) || (c >= '0' && c <= '9') || c == '_';
}

}  // namespace

void RequireIdentifier(const std::string& name) {
  constexpr std::size_t kLongest = 40;
  if (name.empty() || name.size() > kLongest || !IsLetter(name[0]) ||
      !std::ranges::all_of(name, IsWordPart)) {
    throw InputError(
        fmt::format("--name '{}' cannot name anything in C; give a letter and "
                    "then up to {} letters, digits or underscores",
                    CommentText(name), kLongest - 1));
  }
  for (const char* header : {"arduino", "features", "float", "limits", "math",
                             "stddef", "stdint", "stdio", "stdlib", "string"}) {
    if (Lowercase(name) == header)
      throw InputError(fmt::format(
          "--name '{0}' would hide the system's {0}.h; choose another", name));
  }
}

// Without a star there is no end of a comment, and without a backslash or a
// question mark no joined line or trigraph.
std::string CommentText(const std::string& text) {
  constexpr std::string_view kHarmless = " ./^+-()[]:,'";
  std::string safe = Abbreviate(text);
  for (char& c : safe) {
    if (!IsWordPart(c) && kHarmless.find(c) == std::string_view::npos) c = '_';
  }
  return safe;
}

std::string Braces(const std::vector<std::string>& items) {
  constexpr std::size_t kWidth = 76;
  if (const std::string line = Join(items); line.size() < kWidth / 2)
    return "{" + line + "}";
  std::string text = "{";
  std::size_t column = kWidth;
  for (const std::string& item : items) {
    if (column + item.size() >= kWidth) {
      text += "\n   ";
      column = 0;
    }
    text += ' ' + Join(Split(item, '\n'), "\n    ") + ',';
    column += item.size() + 2;
  }
  text.back() = '}';
  return text;
}

std::string CText::Number(double value) {
  constexpr double kBeyondUse = 1e30;
  ++numbers_;
  value = std::abs(value) < 1 / kBeyondUse
              ? 0
              : std::clamp(value, -kBeyondUse, kBeyondUse);
  std::string text = single_ ? fmt::format("{}", static_cast<float>(value))
                             : ExactNumber(value);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  return single_ ? text + 'f' : text;
}

std::string CText::List(const Eigen::MatrixXd& values) {
  std::vector<std::string> items;
  for (int i = 0; i < values.rows(); ++i) {
    for (int j = 0; j < values.cols(); ++j)
      items.push_back(Number(values(i, j)));
  }
  return Braces(items);
}

std::string CText::Rows(const Eigen::MatrixXd& values) {
  std::vector<std::string> rows(values.rows());
  for (int i = 0; i < values.rows(); ++i) rows[i] = List(values.row(i));
  return Braces(rows);
}

std::string CText::Fill(const std::string& file) const {
  const std::string source =
      ReadText(DataFolder() / "templates" / "export" / file, 1 << 20);
  std::string text;
  std::vector<bool> open;
  for (const std::string& line :
       Split(source.substr(0, source.size() - 1), '\n')) {
    if (line.starts_with("@if ")) {
      open.push_back(conditions_.at(line.substr(4)));
    } else if (line == "@else") {
      open.back().flip();
    } else if (line == "@end") {
      open.pop_back();
    } else if (std::count(open.begin(), open.end(), false) > 0) {
      continue;
    } else if (line.starts_with("@include ")) {
      text += Fill(line.substr(9));
    } else {
      const std::vector<std::string> pieces = Split(line, '@');
      for (std::size_t i = 0; i < pieces.size(); ++i)
        text += i % 2 == 0 ? pieces[i] : values_.at(pieces[i]);
      text += '\n';
    }
  }
  return text;
}

}  // namespace kinshape::exporting
