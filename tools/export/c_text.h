// The spelling of C, and the templates under tools/templates/export.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/sdk/types.h"

namespace kinshape::exporting {

// Throws InputError unless `name` can begin the names of C and of files.
void RequireIdentifier(const std::string& name);

// Makes text safe to put in one line of a C comment.
std::string CommentText(const std::string& text);

// "{a, b}", over several lines if it is long.
std::string Braces(const std::vector<std::string>& items);

// Fills in templates. In one, @key@ stands for a value, and these lines direct:
//   @if a    @else    @end    @include FILE
class CText {
 public:
  explicit CText(bool single) : single_(single) {}

  void Set(const std::string& key, std::string text) {
    values_[key] = std::move(text);
  }
  void Enable(const std::string& condition, bool holds) {
    conditions_[condition] = holds;
  }

  // An infinity is written as 1e30, which -Ofast does not treat specially.
  std::string Number(double value);
  // Row by row, in one pair of braces, or in a pair for each row.
  std::string List(const Eigen::MatrixXd& values);
  std::string Rows(const Eigen::MatrixXd& values);

  // The size of the numbers that were spelt so far.
  std::size_t bytes() const { return numbers_ * (single_ ? 4 : 8); }

  std::string Fill(const std::string& file) const;

 private:
  bool single_;
  std::size_t numbers_ = 0;
  std::map<std::string, std::string> values_;
  std::map<std::string, bool> conditions_;
};

}  // namespace kinshape::exporting
