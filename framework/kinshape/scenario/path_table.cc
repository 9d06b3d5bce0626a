#include "kinshape/scenario/path_table.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/names.h"
#include "kinshape/support/tabular/text_table.h"

namespace kinshape {
namespace {

// The columns that a path takes from a table, the time first.
class PathColumns {
 public:
  PathColumns(const std::string& file, const tabular::TextTable& table)
      : file_(file), table_(table) {}

  // Takes the column that answers to one of `names`, and returns whether there
  // is one. Of those names, the quantity's `own` state no unit.
  bool Take(const std::vector<std::string>& names,
            const std::vector<std::string>& own, const std::string& unit) {
    std::vector<int> found = table_.Find(names);
    std::erase_if(found, [&](int column) { return Has(column); });
    if (found.empty()) return false;
    const tabular::Heading& heading = table_.headings()[found[0]];
    if (found.size() > 1)
      Fail(fmt::format("the columns {} and {} could both be {}; remove one",
                       found[0] + 1, found[1] + 1, names[0]));
    columns_.push_back(found[0]);
    scales_.push_back(IsOneOf(heading, own) ? 1 : ScaleTo(unit, heading));
    return true;
  }

  bool Has(int column) const {
    return std::ranges::count(columns_, column) > 0;
  }

  void Fill(PathChoice& path) const {
    const auto values = table_.ReadEveryRow(columns_);
    for (std::size_t row = 0; row < values[0].size(); ++row) {
      const double time = values[0][row];
      if (time < 0 || (row > 0 && time <= values[0][row - 1]))
        Fail(
            fmt::format("row {} has the time {}; the times must be zero or "
                        "more, and rise from row to row",
                        row + 1, time));
      path.times.push_back(scales_[0] * time);
      for (std::size_t i = 1; i < values.size(); ++i)
        path.positions.push_back(scales_[i] * values[i][row]);
    }
    if (path.times.size() < 2) Fail("a path needs two rows or more");
  }

  [[noreturn]] void Fail(const std::string& problem) const {
    throw InputError(file_ + ": " + problem);
  }

 private:
  // A model that states no unit is taken to be in SI units.
  double ScaleTo(const std::string& unit,
                 const tabular::Heading& heading) const {
    const tabular::Unit* stated = UnitIn(heading);
    if (stated != nullptr && !stated->base.empty() &&
        (stated->base == unit || unit.empty()))
      return stated->size;
    if (stated == nullptr && (heading.unit.empty() || heading.unit == "-" ||
                              heading.unit == Lowercase(unit)))
      return 1;
    Fail(
        fmt::format("the unit of the column '{}' cannot be converted; give it "
                    "in {}",
                    heading.text, unit.empty() ? "SI units" : unit));
  }

  const std::string& file_;
  const tabular::TextTable& table_;
  std::vector<int> columns_;
  std::vector<double> scales_;
};

}  // namespace

PathChoice ReadPathTable(const std::string& file, const SystemInfo& info) {
  const std::vector<std::string> joints = NamesOf(info.coordinates);
  std::vector<std::string> expected = tabular::TimeNames();
  for (const std::string& joint : joints)
    expected.insert(expected.end(), {joint, "q_" + joint});
  const tabular::TextTable table(file, expected);
  PathColumns columns(file, table);
  if (!table.has_header() || !columns.Take(tabular::TimeNames(), {}, "s"))
    columns.Fail(fmt::format(
        "it has no column 'time'; begin it with a header such as time,{}",
        joints[0]));
  PathChoice path{{}, {}, file};
  for (int i = 0; i < info.joints(); ++i) {
    const std::vector<std::string> names{"q_" + joints[i], joints[i]};
    if (columns.Take(names, names, info.coordinates[i].unit))
      path.joints.push_back(i);
  }
  // While an input is left over, other numbers may be a misspelt coordinate.
  for (int i = 0; i < std::ssize(table.headings()) &&
                  std::ssize(path.joints) < std::ssize(info.DrivenJoints());
       ++i) {
    const std::string& name = table.headings()[i].text;
    if (!columns.Has(i) && !name.empty() && table.HoldsNumbers(i))
      columns.Fail(fmt::format(
          "the column '{}' is no coordinate, so rename or remove it; {}", name,
          Suggest(name, joints)));
  }
  columns.Fill(path);
  return path;
}

}  // namespace kinshape
