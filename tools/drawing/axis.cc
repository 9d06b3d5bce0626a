#include "drawing/axis.h"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape {

double ShareOf(const Interval& range, double value) {
  return (value - range.lower) / (range.upper - range.lower);
}

double RoundStep(double rough) {
  const double power = std::pow(10, std::floor(std::log10(rough)));
  if (rough > 7 * power) return 10 * power;
  if (rough > 3 * power) return 5 * power;
  return rough > 1.5 * power ? 2 * power : power;
}

std::vector<double> RoundTicks(const Interval& range, double count) {
  const double step = RoundStep((range.upper - range.lower) / count);
  const double first = std::ceil(range.lower / step - 1e-9);
  std::vector<double> ticks;
  for (int i = 0;
       i < 2 * count + 1 && (first + i) * step <= range.upper + 1e-9 * step;
       ++i)
    ticks.push_back((first + i) * step + 0.0);  // Never -0.
  return ticks;
}

std::string ShortNumber(double value, int digits) {
  std::string plain = fmt::format("{:.{}g}", value + 0.0, digits);
  if (plain.size() < 6 && plain.find('e') == std::string::npos) return plain;
  const std::vector<std::string> parts =
      Split(fmt::format("{:.{}e}", value, digits - 1), 'e');
  if (parts.size() < 2) return plain;
  const std::string power = fmt::format("{:.{}g}e{}", *ParseNumber(parts[0]),
                                        digits, std::stoi(parts[1]));
  return power.size() < plain.size() ? power : plain;
}

// Okabe and Ito's palette.
std::uint32_t SeriesRgb(std::size_t index) {
  constexpr std::array<std::uint32_t, 7> kPalette{
      0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000};
  return kPalette[index % kPalette.size()];
}

std::string WithUnit(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : name + " (" + unit + ")";
}

std::string SpeedUnit(const std::string& unit) {
  return unit.empty() ? unit : unit + "/s";
}

std::string InertiaUnit(const SystemInfo& info, int i, int j) {
  constexpr std::array kByHinges{"kg", "kg m", "kg m²"};
  const Coordinate& row = info.coordinates[i];
  const Coordinate& column = info.coordinates[j];
  if (row.unit.empty() || column.unit.empty()) return "";
  return kByHinges[(row.is_hinge() ? 1 : 0) + (column.is_hinge() ? 1 : 0)];
}

}  // namespace kinshape
