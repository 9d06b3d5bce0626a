#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "kinshape/support/text.h"

namespace kinshape {

// The list of what `map`, a function or a member, gives for each of the items.
template <class Items, class Map>
auto Mapped(const Items& items, const Map& map) {
  std::vector<std::decay_t<decltype(std::invoke(map, *items.begin()))>> results;
  results.reserve(items.size());
  for (const auto& item : items) results.push_back(std::invoke(map, item));
  return results;
}

template <class Named>
std::vector<std::string> NamesOf(const std::vector<Named>& items) {
  return Mapped(items, &Named::name);
}

// The place of the item of this name, or the number of items if none has it.
template <class Named>
int PlaceOf(const std::vector<Named>& items, const std::string& name) {
  return static_cast<int>(std::ranges::find(items, name, &Named::name) -
                          items.begin());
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
  return ListInWords(
      Mapped(indices, [&](int i) { return "'" + items[i].name + "'"; }));
}

}  // namespace kinshape
