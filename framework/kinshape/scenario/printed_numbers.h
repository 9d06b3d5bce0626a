// The numbers in a scenario's model and design, with the precision to which
// they are written.
#pragma once

#include <map>
#include <span>
#include <string>

#include "kinshape/scenario/document.h"

namespace kinshape {

class PrintedNumbers {
 public:
  explicit PrintedNumbers(Document document);

  int size() const { return static_cast<int>(indices_.size()); }

  // The document with each number moved by a share, from -1 to 1, of what
  // rounding may have taken from it.
  Document Moved(std::span<const double> shares) const;

 private:
  Document document_;
  // A constant goes by its name. Digits that stand in several formulas are one
  // number, so that a symmetric matrix stays symmetric.
  std::map<std::string, int> indices_;
};

}  // namespace kinshape
