#include "kinshape/fit/columns.h"

#include <map>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

struct Unit {
  std::string base;  // Empty for counts, whose size only the user knows.
  double size;
};

const std::map<std::string, Unit>& KnownUnits() {
  static const auto kUnits = [] {
    constexpr double kPi = std::numbers::pi;
    std::map<std::string, Unit> units;
    const auto add = [&](const char* names, const char* base, double size) {
      for (const std::string& name : Split(names, ' '))
        units[name] = {base, size};
    };
    add("s sec secs seconds", "s", 1);
    add("ms msec millis milliseconds", "s", 1e-3);
    add("us µs μs usec micros microseconds", "s", 1e-6);
    add("ns nanoseconds", "s", 1e-9);
    add("rad radians", "rad", 1);
    add("mrad", "rad", 1e-3);
    add("deg degree degrees °", "rad", kPi / 180);
    add("rev turns", "rad", 2 * kPi);
    add("rad/s", "rad/s", 1);
    add("deg/s °/s dps", "rad/s", kPi / 180);
    add("rpm", "rad/s", kPi / 30);
    add("m", "m", 1);
    add("cm", "m", 1e-2);
    add("mm", "m", 1e-3);
    add("m/s", "m/s", 1);
    add("mm/s", "m/s", 1e-3);
    add("v volts", "V", 1);
    add("mv", "V", 1e-3);
    add("nm", "N m", 1);
    add("mnm nmm", "N m", 1e-3);
    add("count counts cnt ticks pulses steps raw pwm", "", 0);
    return units;
  }();
  return kUnits;
}

// The unit stands in brackets, or is the last word, as in "angle_deg".
const Unit* UnitIn(const Heading& heading) {
  const std::string unit =
      heading.unit.empty() ? heading.name.substr(heading.name.rfind('_') + 1)
                           : heading.unit;
  const auto found = KnownUnits().find(unit);
  return found == KnownUnits().end() ? nullptr : &found->second;
}

bool Answers(const Heading& heading, const std::string& wanted) {
  const Heading asked = ReadHeading(wanted);
  if (heading.name == asked.name)
    return asked.unit.empty() || asked.unit == heading.unit;
  const std::size_t last_word = heading.name.rfind('_');
  return heading.name.substr(0, last_word) == asked.name &&
         heading.unit.empty() && UnitIn(heading) != nullptr;
}

std::vector<int> Candidates(const LogTable& table,
                            const std::vector<std::string>& names) {
  const std::vector<Heading>& headings = table.headings();
  std::vector<int> found;
  for (const std::string& name : names) {
    for (const bool exactly : {true, false}) {
      for (int i = 0; i < std::ssize(headings); ++i) {
        if (exactly ? headings[i].text == name : Answers(headings[i], name))
          found.push_back(i);
      }
      if (!found.empty()) return found;
    }
    for (int i = 0; i < std::ssize(headings); ++i) {
      if (name == std::to_string(i + 1)) return {i};
    }
  }
  return found;
}

ColumnChoice ChoiceFor(const Quantity& quantity, const Settings& settings) {
  const auto found = settings.columns.find(quantity.name);
  return found == settings.columns.end() ? ColumnChoice() : found->second;
}

}  // namespace

std::string ScaleAdvice(const std::string& quantity, const std::string& column,
                        const std::string& scale) {
  return fmt::format("set fit.columns.{} to {{column: \"{}\", scale: {}}}",
                     quantity, column, scale);
}

std::vector<std::string> NamesFor(const Quantity& quantity,
                                  const Settings& settings) {
  if (const ColumnChoice choice = ChoiceFor(quantity, settings);
      !choice.column.empty())
    return {choice.column};
  if (quantity.name == "time")
    return {"time", "t", "timestamp", "millis", "micros", "ms"};
  if (quantity.alias.empty()) return {quantity.name};
  return {quantity.name, quantity.alias};
}

std::optional<Column> FindColumn(const LogTable& table,
                                 const Quantity& quantity,
                                 const Settings& settings) {
  const std::vector<int> found =
      Candidates(table, NamesFor(quantity, settings));
  if (found.empty()) return std::nullopt;
  const Heading& heading = table.headings()[found[0]];
  if (found.size() > 1) {
    throw InputError(fmt::format(
        "the columns {} ('{}') and {} ('{}') could both be {}; give the right "
        "one's number in fit.columns.{}",
        found[0] + 1, heading.text, found[1] + 1,
        table.headings()[found[1]].text, quantity.name, quantity.name));
  }
  const ColumnChoice choice = ChoiceFor(quantity, settings);
  Column column{found[0], heading, choice.scale.value_or(1), choice.offset,
                choice.scale.has_value()};
  // A name such as u_volts is the quantity's own, and states no unit.
  const Unit* unit = heading.text == quantity.name && heading.unit.empty()
                         ? nullptr
                         : UnitIn(heading);
  if (column.scale_known || unit == nullptr ||
      Lowercase(quantity.unit).starts_with("steps"))
    return column;
  const bool counts = unit->base.empty();
  // If the model states no unit, it is taken to be in SI units.
  if (counts ? quantity.resolution == 0
             : unit->base != quantity.unit && !quantity.unit.empty()) {
    if (!counts && heading.unit.empty() && unit->size == 1) return column;
    throw InputError(fmt::format(
        "the column '{}' is not in {}; {}", heading.text,
        quantity.unit.empty() ? "the input's unit" : quantity.unit,
        ScaleAdvice(quantity.name, heading.text, "THE SIZE OF ONE")));
  }
  column.scale = counts ? quantity.resolution : unit->size;
  column.scale_known = true;
  return column;
}

}  // namespace kinshape::fit
