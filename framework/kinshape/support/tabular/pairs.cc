#include "kinshape/support/tabular/pairs.h"

#include <algorithm>
#include <cctype>
#include <vector>

#include "kinshape/support/limits.h"
#include "kinshape/support/tabular/cells.h"
#include "kinshape/support/text.h"

namespace kinshape::tabular {
namespace {

// These bound the table's size, whatever the text is.
constexpr std::size_t kMostNames = 64;
constexpr std::size_t kLongestName = 200;

// Pairs that commas or tabs part are a table already, with labels in its cells.
bool HoldsPairs(std::string_view line) {
  return line.starts_with('{') ||
         (line.substr(0, line.find('[')).find_first_of(",;\t|") ==
              std::string_view::npos &&
          (line.find(": ") != std::string_view::npos ||
           line.find(" = ") != std::string_view::npos));
}

class PairReader {
 public:
  // A member of an object or a list is named as "arm.q" or "q.0".
  void ReadLine(std::string line) {
    std::erase(line, '"');
    std::string prefix;
    std::string name;
    std::string word;
    int index = -1;
    int values = 0;
    for (const char letter : line + ' ') {
      const bool is_name = !word.empty() && std::isalpha(word[0] & 0xFF) != 0;
      if ((letter == ':' || letter == '=') && (is_name || word.empty())) {
        if (is_name) name = word;
        word.clear();
      } else if (std::string_view(" \t,{}[]").find(letter) ==
                 std::string_view::npos) {
        word += letter;
      } else {
        if (is_name) {
          name = word;
        } else if (!name.empty() && NumberIn(word, '.')) {
          Add(prefix + name + (index < 0 ? "" : "." + std::to_string(index++)),
              word);
          ++values;
        }
        word.clear();
        if (letter == '[' || letter == ']') index = letter == '[' ? 0 : -1;
        if (letter == '{' && !name.empty() && prefix.size() < kLongestName)
          prefix += name + '.';
        if (letter == '}' && !prefix.empty())
          prefix.erase(prefix.rfind('.', prefix.size() - 2) + 1);
      }
    }
    if (values > 1 && !line.ends_with(']')) EndRow();
  }

  std::string Table() {
    EndRow();
    std::string table = Join(names_, ",") + '\n';
    for (const auto& [text, cells] : rows_)
      table += text + std::string(names_.size() - cells, ',') + '\n';
    return table;
  }

 private:
  // With one pair to a line, a row ends where a name comes again.
  void Add(const std::string& name, const std::string& value) {
    const std::size_t column = std::ranges::find(names_, name) - names_.begin();
    if (column == kMostNames) return;
    if (column == names_.size()) names_.push_back(name);
    if (column < row_.size() && !row_[column].empty()) EndRow();
    row_.resize(names_.size());
    row_[column] = value;
  }

  void EndRow() {
    // A table of more rows is refused anyway.
    if (!row_.empty() && rows_.size() <= kMaxLogLines)
      rows_.emplace_back(Join(row_, ","), row_.size());
    row_.clear();
  }

  std::vector<std::string> names_;
  std::vector<std::string> row_;
  std::vector<std::pair<std::string, std::size_t>> rows_;
};

}  // namespace

std::string PairsAsTable(std::string text) {
  constexpr std::size_t kBytesSampled = 20'000;
  const std::vector<std::string> sample =
      Split(text.substr(text.size() / 2, kBytesSampled), '\n');
  if (2 * std::ranges::count_if(sample, HoldsPairs) <= std::ssize(sample))
    return text;
  PairReader reader;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    reader.ReadLine(std::string(line));
  }
  return reader.Table();
}

}  // namespace kinshape::tabular
