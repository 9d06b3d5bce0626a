// The names and units at the top of a table's columns.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kinshape::tabular {

struct Heading {
  std::string text;  // As written, or the column's position if there is none.
  // In lower case, with _ for a blank, and no unit in brackets.
  std::string name;
  std::string unit;  // In lower case, or empty.

  bool operator==(const Heading&) const = default;
};

// A name gives the same heading before and after it is written to a CSV file.
Heading ReadHeading(std::string_view text);

// Whether `heading` has the name of `asked`, in any case and with any unit.
bool Answers(const Heading& heading, const Heading& asked);

// The names under which the time is sought, the likeliest first.
std::vector<std::string> TimeNames();

struct Unit {
  std::string base;  // Empty for counts, whose size only the user knows.
  double size;
};

// Returns the known unit in brackets or in the last word, as in "angle_deg", or
// null.
const Unit* UnitIn(const Heading& heading);

// Whether the heading is exactly one of `names`. A quantity's own name states
// no unit, even if it is "u_volts" or "link (m)".
bool IsOneOf(const Heading& heading, const std::vector<std::string>& names);

}  // namespace kinshape::tabular
