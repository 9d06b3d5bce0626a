// Finds the table of numbers in a text file that may hold other things too.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "kinshape/fit/cells.h"

namespace kinshape::fit {

struct Heading {
  std::string text;  // As written, or the column's position if there is none.
  std::string
      name;  // In lower case, with _ for a blank, and no unit in brackets.
  std::string unit;  // In lower case, or empty.
};

Heading ReadHeading(std::string_view text);

class LogTable {
 public:
  // Of the lines that could be the header, the one with most of the `expected`
  // names is taken. Throws InputError if there is no table.
  LogTable(const std::filesystem::path& file,
           const std::vector<std::string>& expected);
  LogTable(const LogTable&) = delete;
  LogTable& operator=(const LogTable&) = delete;

  const std::vector<Heading>& headings() const { return headings_; }
  bool has_header() const { return has_header_; }

  // Returns a list of numbers for each of `columns`, from the lines in which
  // all of them are finite. Throws InputError for a column that has none.
  std::vector<std::vector<double>> Read(const std::vector<int>& columns) const;

  // The number of lines after the first row that are not blank.
  std::int64_t lines() const { return std::ssize(lines_) - first_row_; }

 private:
  // Splits the line, and returns whether it has the table's shape.
  bool SplitRow(std::string_view line, Cells& cells) const;
  void FindShape();
  void FindHeader(const std::vector<std::string>& expected);
  void DropCutLine();
  char DecimalMark(int column) const;

  std::string file_;
  std::string text_;
  std::vector<std::string_view> lines_;
  std::vector<std::string_view> sample_;  // Some lines from all over the file.
  char delimiter_ = ',';
  std::size_t width_ = 0;
  std::int64_t first_row_ = 0;
  std::vector<Heading> headings_;
  bool has_header_ = false;
};

}  // namespace kinshape::fit
