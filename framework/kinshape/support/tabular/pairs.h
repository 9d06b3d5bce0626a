// Logs that name each value: JSON lines, and pairs such as "time: 0.1 arm: 2".
#pragma once

#include <string>

namespace kinshape::tabular {

// Returns such a log as CSV, with an empty cell where a row lacks a name. Any
// other text is returned as it is.
std::string PairsAsTable(std::string text);

}  // namespace kinshape::tabular
