// What things are called in a sentence or on an axis.
#pragma once

#include <string>

#include "report/run_data.h"

namespace kinshape::report {

// Returns "the elbow", but leaves symbols such as "x" and "theta" bare.
std::string WithArticle(const std::string& name);

std::string Capitalized(std::string text);

struct Quantity {
  std::string name;
  std::string unit = {};
};

// Names a scenario key: initial.q.1 is "start of the elbow", in "rad".
Quantity QuantityAt(const std::string& key, const Folder& folder);

}  // namespace kinshape::report
