// Finds the table of numbers in a text file that may hold other things too.
// Rigs' logs and paths are read by this. support/csv.h reads kinshape's own
// results, a row at a time.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "kinshape/support/tabular/cells.h"
#include "kinshape/support/tabular/headings.h"

namespace kinshape::tabular {

class TextTable {
 public:
  // Of the lines that could be the header, the one with most of the `expected`
  // names is taken. Throws InputError if there is no table.
  TextTable(const std::filesystem::path& file,
            const std::vector<std::string>& expected);
  TextTable(const TextTable&) = delete;
  TextTable& operator=(const TextTable&) = delete;

  const std::vector<Heading>& headings() const { return headings_; }
  bool has_header() const { return has_header_; }

  // Returns the columns that answer to the first of `names` that any does.
  std::vector<int> Find(const std::vector<std::string>& names) const;
  // Whether the column is one of numbers, and not of remarks.
  bool HoldsNumbers(int column) const;

  // Both return a list of numbers for each of `columns`. The first skips a line
  // in which one of them is not finite, and throws InputError if a column has
  // hardly any numbers. The second throws for any such line but a remark.
  std::vector<std::vector<double>> Read(const std::vector<int>& columns) const;
  std::vector<std::vector<double>> ReadEveryRow(
      const std::vector<int>& columns) const;

  // The number of lines after the first row that are not blank.
  std::int64_t lines() const { return std::ssize(lines_) - first_row_; }

 private:
  // Splits the line, and returns whether it has the table's shape.
  bool SplitRow(std::string_view line, Cells& cells) const;
  std::vector<Heading> HeadingsIn(std::string_view line, char delimiter) const;
  std::int64_t CountExpected(const std::vector<Heading>& headings) const;
  void FindShape();
  void FindFirstRow(Cells& cells);
  void FindHeader();
  bool EndsCutIn(const std::vector<int>& columns) const;
  char DecimalMark(int column) const;

  std::string file_;
  std::string text_;
  std::vector<Heading> expected_;
  std::vector<std::string_view> lines_;
  std::vector<std::string_view> sample_;  // Some lines from all over the file.
  char delimiter_ = ',';
  // The commonest number of cells, without the empty ones at the end.
  std::size_t width_ = 0;
  // Each number of cells that 5 % of the rows or more have.
  std::set<std::size_t> common_sizes_;
  std::int64_t header_line_ = -1;
  std::int64_t first_row_ = 0;
  std::vector<Heading> headings_;
  bool has_header_ = false;
};

}  // namespace kinshape::tabular
