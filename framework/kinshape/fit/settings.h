// The `fit` block of a scenario. docs/fit.md describes its keys.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape::fit {

// Where a quantity stands in a log. Its value is scale * reading + offset.
struct ColumnChoice {
  // A name, or a position from 1. If empty, it is the quantity's own name.
  std::string column = {};
  std::optional<double> scale = {};  // By default the header's unit gives it.
  double offset = 0;
};

// As a column of an input, this says that the input was zero.
inline constexpr const char* kNoColumn = "none";

struct Settings {
  // Throws InputError if the block cannot be used.
  explicit Settings(const Experiment& experiment);

  std::map<std::string, ColumnChoice> columns;
  // Each entry is a parameter's name, or some of the words in it.
  std::optional<std::vector<std::string>> only;
  std::vector<std::string> also;
  std::vector<std::string> hold;
  // The standard deviation of the user's numbers, relative to their size.
  double uncertainty = 0.3;
  std::optional<double> stretch;   // s
  std::optional<double> duration;  // Of the excitation, s.
  std::optional<Vector> travel;    // Of each joint in the excitation.
};

}  // namespace kinshape::fit
