#include "kinshape/fit/table.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/files.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

int CountNumbers(const Cells& cells) {
  return static_cast<int>(std::ranges::count_if(cells, [](auto cell) {
    TakeLabel(cell);
    return NumberIn(cell, '.').has_value();
  }));
}

// The number of cells, without the empty ones at the end.
std::size_t FilledWidth(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

std::string_view WithoutCommentMark(std::string_view line) {
  return line.substr(std::min(line.find_first_not_of("#%/ "), line.size()));
}

}  // namespace

Heading ReadHeading(std::string_view text) {
  Heading heading{Trim(text), Lowercase(Trim(text)), ""};
  std::string& name = heading.name;
  if (const std::size_t open = name.find_last_of("([");
      open != std::string::npos && open > 0 &&
      (name.ends_with(')') || name.ends_with(']'))) {
    heading.unit = Trim(name.substr(open + 1, name.size() - open - 2));
    name = Trim(name.substr(0, open));
  }
  std::ranges::replace(name, ' ', '_');
  return heading;
}

LogTable::LogTable(const std::filesystem::path& file,
                   const std::vector<std::string>& expected)
    : file_(file),
      text_(PlainSigns(PlainSpaces(ReadText(file, kMaxLogBytes)))) {
  if (text_.starts_with("PK\3\4"))
    throw InputError(file_ + " is a workbook or an archive; save it as CSV");
  for (std::string_view rest = text_; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (line.size() <= kMaxCsvLineBytes &&
        line.find_first_not_of(" \t,;") != std::string_view::npos)
      lines_.push_back(line);
    if (lines_.size() > kMaxLogLines) {
      throw InputError(fmt::format(
          "{} has more than the limit of {} lines; keep a few minutes of it",
          file_, kMaxLogLines));
    }
  }
  for (std::size_t i = 0; i < lines_.size(); i += lines_.size() / 500 + 1)
    sample_.push_back(lines_[i]);
  FindShape();
  DropCutLine();
  FindHeader(expected);
}

// The delimiter and the width are those that give the most numbers.
void LogTable::FindShape() {
  int best = 0;
  Cells cells;
  for (const char delimiter : {';', '\t', '|', ',', ' '}) {
    std::map<std::size_t, int> numbers;
    for (const std::string_view line : sample_) {
      SplitCells(line, delimiter, cells);
      if (const int count = CountNumbers(cells); count >= 2)
        numbers[FilledWidth(cells)] += count;
    }
    // A comma or a blank may stand within the cells of the other delimiters.
    const int handicap = delimiter == ',' ? 2 : 1;
    for (const auto& [width, count] : numbers) {
      if (count <= (delimiter == delimiter_ ? 1 : handicap) * best) continue;
      best = count;
      delimiter_ = delimiter;
      width_ = width;
    }
  }
  if (best == 0) {
    throw InputError(file_ +
                     " has no rows of numbers; a log needs a line for each "
                     "instant, with the time, the positions and the inputs");
  }
}

bool LogTable::SplitRow(std::string_view line, Cells& cells) const {
  SplitCells(line, delimiter_, cells);
  // One more cell may hold a remark, but a number there means a garbled line.
  return cells.size() >= width_ &&
         (FilledWidth(cells) <= width_ ||
          CountNumbers({cells.begin() + static_cast<std::ptrdiff_t>(width_),
                        cells.end()}) == 0);
}

// A last line without its end may have lost digits.
void LogTable::DropCutLine() {
  if (text_.ends_with('\n') || lines_.size() < 2) return;
  Cells last;
  Cells before;
  if (!SplitRow(lines_.back(), last) ||
      !SplitRow(lines_[lines_.size() - 2], before))
    return;
  const auto digits = [&](const Cells& cells) {
    return cells[width_ - 1].size() - cells[width_ - 1].starts_with('-');
  };
  if (digits(last) < digits(before)) lines_.pop_back();
}

void LogTable::FindHeader(const std::vector<std::string>& expected) {
  const auto known = [&](const Heading& heading) {
    return std::ranges::any_of(expected, [&](const std::string& name) {
      return ReadHeading(name).name == heading.name;
    });
  };
  Cells cells;
  const auto is_row = [&](std::string_view line) {
    return SplitRow(line, cells) && CountNumbers(cells) >= 2;
  };
  first_row_ = std::ranges::find_if(lines_, is_row) - lines_.begin();
  for (std::string_view& cell : cells) cell = TakeLabel(cell);
  if (FilledWidth(cells) == width_) headings_ = Mapped(cells, ReadHeading);
  // A monitor that was opened before a reset shows rows above the header.
  constexpr std::int64_t kLinesSearched = 5000;
  std::int64_t best = std::ranges::count_if(headings_, known);
  for (std::int64_t i = 0; i < std::min(std::ssize(lines_), kLinesSearched);
       ++i) {
    SplitCells(WithoutCommentMark(lines_[i]), delimiter_, cells);
    if (CountNumbers(cells) >= 2 || FilledWidth(cells) < 2) continue;
    std::vector<Heading> headings = Mapped(cells, ReadHeading);
    const std::int64_t matches = std::ranges::count_if(headings, known);
    const bool fits = FilledWidth(cells) == width_ && i < first_row_;
    if (matches > best || (headings_.empty() && fits)) {
      best = matches;
      headings_ = std::move(headings);
    } else if (i + 1 == first_row_ && matches <= 1 &&
               headings.size() == headings_.size()) {
      // This is a row of units under the header.
      for (std::size_t j = 0; j < headings.size(); ++j) {
        if (headings_[j].unit.empty()) headings_[j].unit = headings[j].name;
        std::erase_if(headings_[j].unit, [](char letter) {
          return std::string_view("()[]").find(letter) != std::string::npos;
        });
      }
    }
  }
  has_header_ = !headings_.empty();
  const auto unnamed = std::find_if(
      headings_.rbegin(), headings_.rend(),
      [](const Heading& heading) { return !heading.text.empty(); });
  if (const std::size_t named = headings_.rend() - unnamed;
      has_header_ && named < width_) {
    throw InputError(fmt::format(
        "{}: the header has {} names and the rows have {} cells; name every "
        "column{}",
        file_, named, width_,
        delimiter_ == ',' ? ", and with decimal commas use semicolons" : ""));
  }
  for (std::size_t i = width_; i < headings_.size(); ++i) {
    if (known(headings_[i]))
      throw InputError(
          fmt::format("{}: the column '{}' is empty; fill it, or remove it",
                      file_, headings_[i].text));
  }
  headings_.resize(width_);
  for (std::size_t i = 0; !has_header_ && i < width_; ++i)
    headings_[i] = ReadHeading(std::to_string(i + 1));
}

// The column's own cells decide, and failing that the other columns'.
char LogTable::DecimalMark(int column) const {
  std::map<char, int> own;
  std::map<char, int> all;
  std::string_view doubtful;
  Cells cells;
  for (const std::string_view line : sample_) {
    for (int i = 0; (i > 0 || SplitRow(line, cells)) && i < std::ssize(cells);
         ++i) {
      TakeLabel(cells[i]);
      if (!NumberIn(cells[i], '.')) continue;
      const char mark = DecimalMarkOf(cells[i]);
      ++(i == column ? own : all)[mark];
      if (i == column && mark == 0 && cells[i].find(',') != std::string::npos)
        doubtful = cells[i];
    }
  }
  for (std::map<char, int>* votes : {&own, &all}) {
    if ((*votes)['.'] + (*votes)[','] > 0)
      return (*votes)[','] > (*votes)['.'] ? ',' : '.';
  }
  if (doubtful.empty()) return '.';
  throw InputError(fmt::format(
      "{}: in the column '{}', the comma of {} may be a decimal mark or group "
      "thousands; save the log with decimal points and no grouping",
      file_, headings_[column].text, doubtful));
}

std::vector<std::vector<double>> LogTable::Read(
    const std::vector<int>& columns) const {
  const auto marks = Mapped(columns, [&](int i) { return DecimalMark(i); });
  std::vector<std::vector<double>> values(columns.size());
  std::vector<std::int64_t> unreadable(columns.size());
  std::vector<std::string_view> examples(columns.size());
  std::vector<double> row(columns.size());
  Cells cells;
  for (std::size_t line = first_row_; line < lines_.size(); ++line) {
    if (line % 4096 == 0) ThrowIfCancelled();
    if (!SplitRow(lines_[line], cells)) continue;
    bool whole = true;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      std::string_view cell = cells[columns[i]];
      TakeLabel(cell);
      row[i] = NumberIn(cell, marks[i]).value_or(std::nan(""));
      if (std::abs(row[i]) < 1e30) continue;
      whole = false;
      // A sensor may leave rows empty, but text in many means another format.
      unreadable[i] += cell.empty() ? 1 : 40;
      if (examples[i].empty()) examples[i] = cell;
    }
    for (std::size_t i = 0; whole && i < columns.size(); ++i)
      values[i].push_back(row[i]);
  }
  const auto worst = std::ranges::max_element(unreadable) - unreadable.begin();
  if (unreadable[worst] >= 10 * std::ssize(values[0])) {
    throw InputError(fmt::format(
        "{}: the column '{}' has cells such as '{}'; it must hold plain "
        "numbers",
        file_, headings_[columns[worst]].text, Abbreviate(examples[worst])));
  }
  return values;
}

}  // namespace kinshape::fit
