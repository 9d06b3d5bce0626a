#include "kinshape/fit/columns.h"

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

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
  if (quantity.name == "time") return tabular::TimeNames();
  if (quantity.alias.empty()) return {quantity.name};
  return {quantity.name, quantity.alias};
}

std::optional<Column> FindColumn(const tabular::TextTable& table,
                                 const Quantity& quantity,
                                 const Settings& settings) {
  const ColumnChoice choice = ChoiceFor(quantity, settings);
  std::vector<int> found = table.Find(NamesFor(quantity, settings));
  for (int i = 0; found.empty() && i < std::ssize(table.headings()); ++i) {
    if (choice.column == std::to_string(i + 1)) found.push_back(i);
  }
  if (found.empty()) return std::nullopt;
  const tabular::Heading& heading = table.headings()[found[0]];
  if (found.size() > 1) {
    throw InputError(fmt::format(
        "the columns {} ('{}') and {} ('{}') could both be {}; give the right "
        "one's number in fit.columns.{}",
        found[0] + 1, heading.text, found[1] + 1,
        table.headings()[found[1]].text, quantity.name, quantity.name));
  }
  Column column{found[0], heading, choice.scale.value_or(1), choice.offset,
                choice.scale.has_value()};
  const tabular::Unit* unit = IsOneOf(heading, {quantity.name, quantity.alias})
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
