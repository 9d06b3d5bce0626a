#include "report/sweep_data.h"

#include <fstream>

#include <fmt/format.h>

#include "kinshape/study/sweep_runner.h"
#include "kinshape/support/text.h"

namespace kinshape::report {
namespace {

SweepBins BinsFor(const std::string& key, int column, const Folder& folder) {
  SweepBins axis{key, column, -1, QuantityAt(key, folder)};
  const Node* varied = folder.document.Find("sweep.vary");
  const Node* written = varied == nullptr ? nullptr : varied->Find(key);
  axis.random = written == nullptr || (written->Find("values") == nullptr &&
                                       written->Find("linspace") == nullptr);
  const int n = folder.info().joints();
  for (int i = 0; i < 2 * n; ++i) {
    if (key == fmt::format("initial.{}.{}", i < n ? 'q' : 'v', i % n))
      axis.state_index = i;
  }
  return axis;
}

// The metrics to plot, each with its column name in runs.csv.
std::vector<std::pair<std::string, Quantity>> ShownMetrics(
    const SystemInfo& info) {
  std::vector<std::pair<std::string, Quantity>> metrics{
      {"settling_time", {"settling time", "s"}}};
  for (int i = 0; i < std::min<int>(std::ssize(info.inputs), 3); ++i) {
    metrics.emplace_back(
        fmt::format("peak_input.{}", i),
        Quantity{"peak input " + info.inputs[i].name, info.inputs[i].unit});
  }
  std::set<std::string> units;
  for (const Coordinate& joint : info.coordinates) units.insert(joint.unit);
  metrics.emplace_back(
      "final_error",
      Quantity{"final error", Join({units.begin(), units.end()}, " or ")});
  return metrics;
}

void CountWarnings(const std::string& cell,
                   std::map<std::string, double>& counts) {
  constexpr std::size_t kMostTexts = 1000;
  const std::string_view between = kBetweenWarnings;
  for (std::size_t at = 0; at < cell.size();) {
    const std::string text = cell.substr(at, cell.find(between, at) - at);
    if (counts.size() < kMostTexts || counts.contains(text)) ++counts[text];
    at += text.size() + between.size();
  }
}

}  // namespace

SweepData::SweepData(const Folder& folder) {
  // The first pass finds the range of each axis, and the second fills the bins.
  const std::filesystem::path file = folder.path / "runs.csv";
  std::ifstream first_pass(file);
  CsvReader first(first_pass, file);
  if (!first.Next()) return;
  const int status = first.Column("status");
  const int settled = first.Column("settled");
  for (int column = 1; column < status; ++column) {
    const SweepBins axis = BinsFor(first.header()[column], column, folder);
    random = random || axis.random;
    if (axis.key != "sensors.seed" || !axis.random) axes.push_back(axis);
  }
  std::vector<int> metric_columns;
  for (const auto& [column, quantity] : ShownMetrics(folder.info())) {
    metric_columns.push_back(first.Column(column));
    metrics.push_back(quantity);
  }
  const bool has_laws = std::ranges::count(first.header(), "law") > 0;
  const int law = has_laws ? first.Column("law") : -1;
  const int fallback = has_laws ? first.Column("fallback") : -1;
  const int warned = has_laws ? first.Column("warnings") : -1;
  const int converging = std::ranges::count(first.header(), "converging") > 0
                             ? first.Column("converging")
                             : -1;
  double runs = 0;
  do {
    ++runs;
    for (SweepBins& axis : axes) axis.Observe(first.Number(axis.column));
  } while (first.Next());
  for (SweepBins& axis : axes)
    axis.Divide(std::clamp(static_cast<int>(std::sqrt(runs / 4)), 2, 30));

  by_axis.resize(axes.size());
  std::ifstream second_pass(file);
  for (CsvReader row(second_pass, file); row.Next();) {
    const auto count = [&](Outcomes& outcomes) {
      ++outcomes.runs;
      outcomes.settled += row.Text(settled) == "1" ? 1 : 0;
      outcomes.converging +=
          converging >= 0 && row.Text(converging) == "1" ? 1 : 0;
      outcomes.fallbacks += has_laws && row.Text(fallback) == "1" ? 1 : 0;
      for (std::size_t i = 0;
           i < metrics.size() && row.Text(status) == "completed"; ++i)
        outcomes.metrics[i].Add(row.Number(metric_columns[i]));
    };
    ++statuses[Abbreviate(row.Text(status))];
    count(all);
    if (has_laws && !row.Text(law).empty())
      count(by_law[Abbreviate(row.Text(law))]);
    if (has_laws) CountWarnings(row.Text(warned), warnings);
    std::vector<std::size_t> bin;
    for (std::size_t i = 0; i < axes.size(); ++i) {
      bin.push_back(axes[i].Bin(row.Number(axes[i].column)));
      count(by_axis[i][bin[i]]);
    }
    if (axes.size() >= 2) count(by_pair[{bin[0], bin[1]}]);
  }
}

}  // namespace kinshape::report
