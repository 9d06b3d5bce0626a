#pragma once

#include <string>
#include <vector>

#include "kinshape/support/text.h"

namespace kinshape {

template <class Named>
std::vector<std::string> NamesOf(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

// A value of a coordinate or an input, with its unit. One that has no physical
// unit, such as a geared motor's control, is measured in its own.
template <class Item>
std::string AmountOf(const Item& item, double value) {
  return ExactNumber(RoundToDigits(value, 4)) + " " +
         (item.unit.empty() ? "units of '" + item.name + "'" : item.unit);
}

// The names of some of the items, as "'a' and 'b'".
template <class Named>
std::string QuotedNames(const std::vector<Named>& items,
                        const std::vector<int>& indices) {
  std::vector<std::string> names;
  names.reserve(indices.size());
  for (const int index : indices)
    names.push_back("'" + items[index].name + "'");
  return ListInWords(names);
}

}  // namespace kinshape
