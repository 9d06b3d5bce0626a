#include "kinshape/support/tabular/cells.h"

#include <algorithm>
#include <string>

#include "kinshape/support/text.h"

namespace kinshape::tabular {
namespace {

constexpr auto kNowhere = std::string_view::npos;

bool IsDigit(char letter) { return letter >= '0' && letter <= '9'; }

std::string_view Stripped(std::string_view text, std::string_view padding) {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

// Whether `mark` could be grouping the thousands of a whole number.
bool GroupsThousands(std::string_view cell, char mark) {
  cell = Stripped(cell, "+-()");
  const std::size_t first = cell.find(mark);
  if (first == kNowhere || first == 0 || first > 3 || cell[0] == '0' ||
      (cell.size() - first) % 4 != 0)
    return false;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const bool is_mark = i >= first && (i - first) % 4 == 0;
    if (is_mark ? cell[i] != mark : !IsDigit(cell[i])) return false;
  }
  return true;
}

// A date before the time and a zone after it are skipped, so midnight looks
// like a restart of the clock.
std::optional<double> TimeOfDay(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  cell = cell.substr(0, cell.find_first_of("Z+- ", colon));
  cell.remove_prefix(cell.find_last_of(" T") + 1);
  double seconds = 0;
  for (std::string part : Split(cell, ':')) {
    std::ranges::replace(part, ',', '.');
    const std::optional<double> number = ParseNumber(part);
    if (!number || !IsDigit(part[0])) return std::nullopt;
    seconds = 60 * seconds + *number;
  }
  return seconds;
}

std::string_view Unquoted(std::string_view cell) {
  cell = Stripped(cell, " \t");
  const bool quoted = cell.size() >= 2 && cell.front() == cell.back() &&
                      (cell[0] == '"' || cell[0] == '\'');
  return quoted ? Stripped(cell.substr(1, cell.size() - 2), " \t") : cell;
}

}  // namespace

void SplitCells(std::string_view line, char delimiter, Cells& cells) {
  if (const std::size_t stamp = line.find_first_not_of("0123456789:.");
      stamp != kNowhere && line.substr(stamp).starts_with(" -> "))
    line.remove_prefix(stamp + 4);
  if (delimiter == ' ') line = Stripped(line, " \t");
  cells.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    // In a cell that does not begin with one, a quotation mark is a letter.
    if (i < line.size() && line[i] == '"' &&
        line[line.find_first_not_of(" \t", start)] == '"')
      quoted = !quoted;
    if (i < line.size() && (quoted || (line[i] != delimiter &&
                                       (delimiter != ' ' || line[i] != '\t'))))
      continue;
    if (delimiter != ' ' || i > start)
      cells.push_back(Unquoted(line.substr(start, i - start)));
    start = i + 1;
  }
}

std::string_view TakeLabel(std::string_view& cell) {
  if (cell.empty() || IsDigit(cell[0])) return {};
  const std::size_t end = cell.find_first_of(":=");
  if (end == kNowhere) return {};
  const std::string_view label = Stripped(cell.substr(0, end), " ");
  cell = Stripped(cell.substr(end + 1), " \"");
  return label;
}

char DecimalMarkOf(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  if (last == kNowhere) return 0;
  const char mark = cell[last];
  if (cell.find(mark) != last) return mark == '.' ? ',' : '.';
  return GroupsThousands(cell, mark) ? '\0' : mark;
}

std::optional<double> NumberIn(std::string_view cell, char decimal_mark) {
  // A spreadsheet marks a cell as text by an apostrophe.
  if (cell.starts_with('\'')) cell.remove_prefix(1);
  if (cell.starts_with('+')) cell.remove_prefix(1);
  if (decimal_mark == '.') {
    if (const std::optional<double> plain = ParseNumber(cell)) return plain;
  }
  // Spreadsheets may write a negative number as (1.5) or as 1.5-.
  if (const bool bracketed = cell.starts_with('(') && cell.ends_with(')');
      bracketed || cell.ends_with('-')) {
    cell = Stripped(cell, "()-");
    const std::optional<double> size = NumberIn(cell, decimal_mark);
    return size ? std::optional(-*size) : std::nullopt;
  }
  if (cell.find(':') != kNowhere) return TimeOfDay(cell);
  const char certain = DecimalMarkOf(cell);
  const char mark = certain != 0 ? certain : decimal_mark;
  const std::string_view whole = cell.substr(0, cell.find(mark));
  std::string text(cell);
  for (const char group : {mark == '.' ? ',' : '.', ' ', '\''}) {
    if (GroupsThousands(whole, group)) std::erase(text, group);
  }
  std::ranges::replace(text, mark, '.');
  return ParseNumber(text);
}

}  // namespace kinshape::tabular
