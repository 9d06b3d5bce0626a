// The ticks, colours and units of plots.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kinshape/sdk/system.h"

namespace kinshape {

// 0 at the lower end of the range, and 1 at the upper.
double ShareOf(const Interval& range, double value);

// 1, 2 or 5 times a power of ten, whichever is nearest to `rough`.
double RoundStep(double rough);

// About `count` round values within the range.
std::vector<double> RoundTicks(const Interval& range, double count);

// As 0xRRGGBB. They are legible to colour-blind readers.
std::uint32_t SeriesRgb(std::size_t index);

// "name (unit)"
std::string WithUnit(const std::string& name, const std::string& unit);

// The units of a speed, and of entry (i, j) of an inertia matrix. They are
// empty if a coordinate has none.
std::string SpeedUnit(const std::string& unit);
std::string InertiaUnit(const SystemInfo& info, int i, int j);

// The indices of `units`, in a group for each unit, so that no axis has two.
std::vector<std::vector<int>> GroupByUnit(
    const std::vector<std::string>& units);

}  // namespace kinshape
