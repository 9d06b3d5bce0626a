// Decides which column of a log holds a quantity, and in which unit.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/fit/settings.h"
#include "kinshape/support/tabular/text_table.h"

namespace kinshape::fit {

struct Quantity {
  std::string name;  // As under fit.columns.
  std::string unit;
  double resolution = 0;   // One count of its encoder, if the scenario says.
  std::string alias = {};  // A joint's or an input's own name.
};

// A quantity that a table has.
struct Column {
  int index;
  tabular::Heading heading;
  double scale;
  double offset;
  bool scale_known;  // From the scenario or the header.
};

// Returns the names under which the quantity is sought.
std::vector<std::string> NamesFor(const Quantity& quantity,
                                  const Settings& settings);

// Returns nullopt if the table lacks the quantity. Throws InputError if it has
// it twice, or in a unit whose size is unknown.
std::optional<Column> FindColumn(const tabular::TextTable& table,
                                 const Quantity& quantity,
                                 const Settings& settings);

// Returns the scenario's entry that reads the quantity with this scale, as
// advice for a message.
std::string ScaleAdvice(const std::string& quantity, const std::string& column,
                        const std::string& scale);

}  // namespace kinshape::fit
