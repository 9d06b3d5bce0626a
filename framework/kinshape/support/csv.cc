#include "kinshape/support/csv.h"

#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {

std::string CsvCell(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char letter : text) {
    if (letter == '"') cell += '"';
    cell += letter == '\n' || letter == '\r' ? ' ' : letter;
  }
  return cell.find_first_of(",\";") == std::string::npos ? cell
                                                         : '"' + cell + '"';
}

CsvReader::CsvReader(std::istream& stream, std::string source)
    : stream_(stream), source_(std::move(source)) {
  if (!stream_) throw InputError("cannot read " + source_);
  if (!ReadCells()) Fail("it has no header row");
  for (const std::string& cell : cells_) header_.push_back(DecodeText(cell));
}

int CsvReader::Column(const std::string& name) const {
  const auto found = std::ranges::find(header_, name);
  if (found == header_.end()) Fail("it has no column '" + name + "'");
  return static_cast<int>(found - header_.begin());
}

bool CsvReader::Next() {
  do {
    if (!ReadCells()) return false;
  } while (cells_.size() == 1 && cells_[0].empty());
  if (!ended_line_ || cells_.size() == header_.size()) return ended_line_;
  Fail(fmt::format("the row has {} cells but the header has {}", cells_.size(),
                   header_.size()));
}

double CsvReader::Number(int column) const {
  if (cells_[column].empty()) return std::numeric_limits<double>::quiet_NaN();
  if (const auto value = ParseNumber(cells_[column])) return *value;
  Fail(fmt::format("'{}' under {} is not a number", Abbreviate(cells_[column]),
                   header_[column]));
}

void CsvReader::Fail(const std::string& problem) const {
  throw InputError(
      fmt::format("{}:{}: {}; use the file as kinshape wrote it, or run again",
                  source_, line_, problem));
}

bool CsvReader::ReadCells() {
  constexpr int kEnd = std::char_traits<char>::eof();
  std::streambuf& buffer = *stream_.rdbuf();
  if (buffer.sgetc() == kEnd) return false;
  ++line_;
  cells_.assign(1, "");
  bool quoted = false;
  std::size_t length = 0;
  int letter = 0;
  while ((letter = buffer.sbumpc()) != kEnd && letter != '\n') {
    if (++length > kMaxCsvLineBytes) Fail("the line is longer than 1 MiB");
    if (letter == '"' && quoted && buffer.sgetc() == '"') {
      cells_.back() += static_cast<char>(buffer.sbumpc());
    } else if (letter == '"') {
      quoted = !quoted;
    } else if (letter == ',' && !quoted) {
      cells_.emplace_back();
    } else if (letter != '\r') {
      cells_.back() += static_cast<char>(letter);
    }
  }
  ended_line_ = letter == '\n';
  return true;
}

}  // namespace kinshape
