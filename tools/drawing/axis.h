// The ticks, colours and units of plots.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape {

using Spot = std::array<double, 2>;

// Maps the range linearly to [0, 1].
double ShareOf(const Interval& range, double value);

// 1, 2 or 5 times a power of ten, whichever is nearest to `rough`.
double RoundStep(double rough);

// About `count` round values within the range.
std::vector<double> RoundTicks(const Interval& range, double count);

// `value` to so many digits, written as 2e-5 where that is shorter than
// 0.00002.
std::string ShortNumber(double value, int digits);

// The colour of a series as 0xRRGGBB, legible to colour-blind readers.
std::uint32_t SeriesRgb(std::size_t index);

// "name (unit)"
std::string WithUnit(const std::string& name, const std::string& unit);

// The units of a speed, and of entry (i, j) of an inertia matrix. They are
// empty if a coordinate has none.
std::string SpeedUnit(const std::string& unit);
std::string InertiaUnit(const SystemInfo& info, int i, int j);

// Groups the indices of `items` by their `unit`, so that no axis has two units.
template <class Item>
std::vector<std::vector<int>> GroupByUnit(const std::vector<Item>& items) {
  std::vector<std::vector<int>> groups;
  for (int i = 0; i < std::ssize(items); ++i) {
    auto group = std::ranges::find_if(groups, [&](const auto& others) {
      return items[others[0]].unit == items[i].unit;
    });
    if (group == groups.end()) group = groups.emplace(group);
    group->push_back(i);
  }
  return groups;
}

}  // namespace kinshape
