#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <string_view>
#include <vector>

namespace kinshape {

// `text` as one cell on one line, which a spreadsheet will not run as a
// formula.
std::string CsvCell(std::string_view text);

// Reads a table with one header row, a row at a time. Errors are InputErrors
// that name `source` and the line.
class CsvReader {
 public:
  CsvReader(std::istream& stream, std::string source);

  const std::vector<std::string>& header() const { return header_; }
  int Column(const std::string& name) const;

  // Reads the next row, or returns false at the end. A last row without a line
  // end was cut short by a killed writer, and is left out.
  bool Next();
  const std::string& Text(int column) const { return cells_[column]; }
  // NaN for an empty cell.
  double Number(int column) const;

  [[noreturn]] void Fail(const std::string& problem) const;

 private:
  bool ReadCells();

  std::istream& stream_;
  std::string source_;
  std::int64_t line_ = 0;
  bool ended_line_ = true;
  std::vector<std::string> header_;
  std::vector<std::string> cells_;
};

}  // namespace kinshape
