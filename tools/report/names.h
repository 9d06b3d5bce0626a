// What things are called in a sentence or on an axis.
#pragma once

#include <string>

#include "report/run_data.h"

namespace kinshape::report {

// "the elbow", but "x" and "theta".
std::string WithArticle(const std::string& name);

std::string Capitalized(std::string text);

// "a, b and c"
std::string ListInWords(std::vector<std::string> items);

struct Quantity {
  std::string name;
  std::string unit = {};
};

// For initial.q.1, "start of the elbow" in "rad".
Quantity QuantityAt(const std::string& key, const Folder& folder);

}  // namespace kinshape::report
