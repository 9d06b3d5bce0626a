#include "kinshape/support/tabular/text_table.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/files.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/tabular/pairs.h"
#include "kinshape/support/text.h"

namespace kinshape::tabular {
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

bool IsNumber(const Heading& heading) {
  return NumberIn(heading.text, '.').has_value();
}

std::size_t NamedWidth(const std::vector<Heading>& headings) {
  return FilledWidth(Mapped(
      headings,
      [](const Heading& heading) -> std::string_view { return heading.text; }));
}

std::string_view WithoutCommentMark(std::string_view line) {
  return line.substr(std::min(line.find_first_not_of("#%/ "), line.size()));
}

// A spreadsheet's error, such as #N/A, begins no comment.
bool IsComment(std::string_view line) {
  return line.starts_with("//") ||
         (line.find_first_of("#%") == 0 &&
          !(line.size() > 1 && line[1] >= 'A' && line[1] <= 'Z'));
}

// It is empty if the row ends before it.
std::string_view CellAt(const Cells& cells, std::size_t column) {
  std::string_view cell = column < cells.size() ? cells[column] : "";
  TakeLabel(cell);
  return cell;
}

std::optional<double> FiniteIn(std::string_view cell, char decimal_mark) {
  const std::optional<double> number = NumberIn(cell, decimal_mark);
  return number && std::abs(*number) < 1e30 ? number : std::nullopt;
}

}  // namespace

TextTable::TextTable(const std::filesystem::path& file,
                     const std::vector<std::string>& expected)
    : file_(file),
      text_(
          PairsAsTable(PlainSigns(PlainSpaces(ReadText(file, kMaxLogBytes))))),
      expected_(Mapped(expected, ReadHeading)) {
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
  // An even stride could meet only the rows that have a slow sensor's value.
  std::minstd_rand random;
  for (std::size_t i = 0; i < lines_.size();
       i += 1 + random() % (lines_.size() / 250 + 1))
    sample_.push_back(lines_[i]);
  FindShape();
  FindHeader();
}

// Returns none for a line that is more like a row than a header.
std::vector<Heading> TextTable::HeadingsIn(std::string_view line,
                                           char delimiter) const {
  Cells cells;
  SplitCells(WithoutCommentMark(line), delimiter, cells);
  if (FilledWidth(cells) < 2) return {};
  std::vector<Heading> headings;
  for (const std::string_view cell : cells) {
    // The blank in "time (s)" parts no columns.
    if (delimiter == ' ' && cell.find_first_of("([") == 0 &&
        !headings.empty() && headings.back().text.find_first_of("([") != 0) {
      headings.back() =
          ReadHeading(fmt::format("{} {}", headings.back().text, cell));
    } else {
      headings.push_back(ReadHeading(cell));
    }
  }
  // The name "q_arm:1" looks like a number with a label.
  if (CountNumbers(cells) >= 2 && CountExpected(headings) < 2) return {};
  return headings;
}

std::int64_t TextTable::CountExpected(
    const std::vector<Heading>& headings) const {
  return std::ranges::count_if(headings, [&](const Heading& heading) {
    return !IsNumber(heading) &&
           std::ranges::count(expected_, heading.name, &Heading::name) > 0;
  });
}

// The delimiter and the width are those that give the most numbers. A table of
// a few rows has too few of those, so a header with expected names counts more.
void TextTable::FindShape() {
  constexpr std::int64_t kTopLines = 20;
  constexpr int kWeightWithHeader = 100;
  int best = 0;
  Cells cells;
  for (const char delimiter : {';', '\t', '|', ',', ' '}) {
    int weight = 1;
    for (std::int64_t i = 0; i < std::min(std::ssize(lines_), kTopLines); ++i) {
      if (CountExpected(HeadingsIn(lines_[i], delimiter)) >= 2)
        weight = kWeightWithHeader;
    }
    std::map<std::size_t, int> numbers;
    std::multiset<std::size_t> sizes;
    for (const std::string_view line : sample_) {
      SplitCells(line, delimiter, cells);
      const int count = CountNumbers(cells);
      if (count < 2) continue;
      numbers[FilledWidth(cells)] += weight * count;
      sizes.insert(cells.size());
    }
    // A comma or a blank may stand within the cells of the other delimiters.
    const int handicap = delimiter == ',' ? 2 : 1;
    for (const auto& [width, count] : numbers) {
      if (count <= (delimiter == delimiter_ ? 1 : handicap) * best) continue;
      best = count;
      delimiter_ = delimiter;
      width_ = width;
      common_sizes_ = {sizes.begin(), sizes.end()};
      std::erase_if(common_sizes_, [&](std::size_t size) {
        return 20 * sizes.count(size) < sizes.size();
      });
    }
  }
  if (best == 0) {
    throw InputError(file_ +
                     " has no rows of numbers; it needs a line for each "
                     "instant, with the time and the values at that time");
  }
}

bool TextTable::SplitRow(std::string_view line, Cells& cells) const {
  SplitCells(line, delimiter_, cells);
  const bool common = common_sizes_.contains(cells.size());
  const std::size_t named = std::max(width_, headings_.size());
  // One more cell may hold a remark, but a number there means a garbled line.
  return (common || cells.size() >= width_) &&
         ((common && !has_header_) || FilledWidth(cells) <= named ||
          CountNumbers({cells.begin() + static_cast<std::ptrdiff_t>(named),
                        cells.end()}) == 0);
}

void TextTable::FindFirstRow(Cells& cells) {
  first_row_ = std::ranges::find_if(
                   lines_,
                   [&](std::string_view line) {
                     return SplitRow(line, cells) && CountNumbers(cells) >= 2 &&
                            HeadingsIn(line, delimiter_).empty();
                   }) -
               lines_.begin();
}

void TextTable::FindHeader() {
  Cells cells;
  FindFirstRow(cells);
  for (std::string_view& cell : cells) cell = TakeLabel(cell);
  if (FilledWidth(cells) >= width_) headings_ = Mapped(cells, ReadHeading);
  // A monitor that was opened before a reset shows rows above the header.
  constexpr std::int64_t kLinesSearched = 5000;
  std::int64_t best = CountExpected(headings_);
  for (std::int64_t i = 0; i < std::min(std::ssize(lines_), kLinesSearched);
       ++i) {
    std::vector<Heading> headings = HeadingsIn(lines_[i], delimiter_);
    if (headings.empty()) continue;
    const std::int64_t matches = CountExpected(headings);
    const std::size_t named = NamedWidth(headings);
    const bool fits = (named == width_ ||
                       (named > width_ && common_sizes_.contains(named))) &&
                      i < first_row_;
    if (matches > best || (headings_.empty() && fits)) {
      best = matches;
      headings_ = std::move(headings);
      header_line_ = i;
    } else if (i + 1 == first_row_ && matches <= 1 &&
               headings.size() == headings_.size() &&
               std::ranges::none_of(headings, IsNumber)) {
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
  headings_.resize(NamedWidth(headings_));
  if (has_header_ && headings_.size() < width_) {
    throw InputError(fmt::format(
        "{}: the header has {} names and the rows have {} cells; name every "
        "column{}",
        file_, headings_.size(), width_,
        delimiter_ == ',' ? ", and with decimal commas use semicolons" : ""));
  }
  while (headings_.size() < width_)
    headings_.push_back(ReadHeading(std::to_string(headings_.size() + 1)));
  // The header may allow a longer row than those that were found so far.
  FindFirstRow(cells);
}

std::vector<int> TextTable::Find(const std::vector<std::string>& names) const {
  std::vector<int> found;
  for (const Heading& asked : Mapped(names, ReadHeading)) {
    for (const bool exactly : {true, false}) {
      for (int i = 0; i < std::ssize(headings_); ++i) {
        const Heading& heading = headings_[i];
        // A column that has exactly one expected name answers to no other.
        if (exactly ? heading.text == asked.text
                    : Answers(heading, asked) &&
                          std::ranges::count(expected_, heading) == 0)
          found.push_back(i);
      }
      if (!found.empty()) return found;
    }
  }
  return found;
}

bool TextTable::HoldsNumbers(int column) const {
  Cells cells;
  int lead = 0;  // Of the rows with a number there over those without.
  for (const std::string_view line : sample_) {
    if (SplitRow(line, cells) && CountNumbers(cells) >= 2)
      lead += NumberIn(CellAt(cells, column), '.') ? 1 : -1;
  }
  return lead >= 0;
}

// A last line without its end may have lost digits of its last cell.
bool TextTable::EndsCutIn(const std::vector<int>& columns) const {
  Cells last;
  Cells before;
  if (text_.ends_with('\n') || lines_.size() < 2 ||
      !SplitRow(lines_.back(), last) ||
      !SplitRow(lines_[lines_.size() - 2], before))
    return false;
  const int column = static_cast<int>(last.size()) - 1;
  const auto digits = [&](const Cells& cells) {
    const std::string_view cell = CellAt(cells, column);
    return cell.size() - (cell.starts_with('-') ? 1 : 0);
  };
  return std::ranges::count(columns, column) > 0 &&
         digits(last) < digits(before);
}

// The column's own cells decide, and failing that the other columns'.
char TextTable::DecimalMark(int column) const {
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
      "thousands; save the file with decimal points and no grouping",
      file_, headings_[column].text, doubtful));
}

std::vector<std::vector<double>> TextTable::Read(
    const std::vector<int>& columns) const {
  const auto marks = Mapped(columns, [&](int i) { return DecimalMark(i); });
  std::vector<std::vector<double>> values(columns.size());
  std::vector<std::int64_t> unreadable(columns.size());
  std::vector<std::string_view> examples(columns.size());
  std::vector<double> row(columns.size());
  Cells cells;
  const std::size_t end = lines_.size() - (EndsCutIn(columns) ? 1 : 0);
  for (std::size_t line = first_row_; line < end; ++line) {
    if (line % 4096 == 0) ThrowIfCancelled();
    if (!SplitRow(lines_[line], cells)) continue;
    bool whole = true;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string_view cell = CellAt(cells, columns[i]);
      const std::optional<double> number = FiniteIn(cell, marks[i]);
      row[i] = number.value_or(0);
      whole = whole && number;
      if (number || cells.size() < width_) continue;
      // A sensor may leave rows empty, but text in many means another format.
      unreadable[i] += cell.empty() ? 1 : 40;
      if (examples[i].empty()) examples[i] = cell;
    }
    for (std::size_t i = 0; whole && i < columns.size(); ++i)
      values[i].push_back(row[i]);
  }
  const auto worst = std::ranges::max_element(unreadable) - unreadable.begin();
  if (unreadable[worst] >= 10 * std::ssize(values[0])) {
    const std::string& name = headings_[columns[worst]].text;
    if (examples[worst].empty())
      throw InputError(fmt::format(
          "{}: the column '{}' is empty in most rows; fill it, or remove it",
          file_, name));
    throw InputError(fmt::format(
        "{}: the column '{}' has cells such as '{}'; it must hold plain "
        "numbers",
        file_, name, Abbreviate(examples[worst])));
  }
  return values;
}

std::vector<std::vector<double>> TextTable::ReadEveryRow(
    const std::vector<int>& columns) const {
  const auto marks = Mapped(columns, [&](int i) { return DecimalMark(i); });
  std::vector<std::vector<double>> values(columns.size());
  Cells cells;
  for (std::int64_t line = header_line_ + 1; line < std::ssize(lines_);
       ++line) {
    if (line % 4096 == 0) ThrowIfCancelled();
    const std::string_view text = lines_[line];
    SplitCells(text, delimiter_, cells);
    // Words under the header are units, and words alone on a line a remark.
    if (IsComment(text) ||
        (text.find_first_of("0123456789") == std::string_view::npos &&
         (line < first_row_ || cells.size() < 2)))
      continue;
    const auto fail = [&](const std::string& problem) {
      throw InputError(fmt::format(
          "{}:{}: {}", file_, 1 + std::count(text_.data(), text.data(), '\n'),
          problem));
    };
    // Between blanks, a missing cell would shift those after it.
    const std::size_t named = headings_.size();
    if ((delimiter_ == ' ' && cells.size() < named) ||
        (cells.size() > named && !SplitRow(text, cells)))
      fail(
          fmt::format("the row has {} cells and the header has {} names; give "
                      "one cell under each",
                      cells.size(), named));
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string_view cell = CellAt(cells, columns[i]);
      const std::optional<double> number = FiniteIn(cell, marks[i]);
      if (!number)
        fail(
            fmt::format("the column '{}' has '{}' here; give a finite number, "
                        "or remove the row",
                        headings_[columns[i]].text, Abbreviate(cell)));
      values[i].push_back(number.value_or(0));
    }
  }
  return values;
}

}  // namespace kinshape::tabular
