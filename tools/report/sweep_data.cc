#include "report/sweep_data.h"

#include <fstream>
#include <functional>

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape::report {
namespace {

void ForEachRow(const Folder& folder,
                const std::function<void(const CsvReader&)>& visit) {
  std::ifstream stream(folder.path / "runs.csv");
  for (CsvReader reader(stream, folder.path / "runs.csv"); reader.Next();)
    visit(reader);
}

SweepBins BinsFor(const std::string& key, int column, const Folder& folder) {
  SweepBins axis{key, column, -1, QuantityAt(key, folder)};
  const Node* varied = folder.document.Find("sweep.vary");
  const Node* written = varied == nullptr ? nullptr : varied->Find(key);
  axis.random = written == nullptr || (written->Find("values") == nullptr &&
                                       written->Find("linspace") == nullptr);
  const int n = folder.experiment ? folder.experiment->info().joints() : 0;
  for (int i = 0; i < 2 * n; ++i) {
    if (key == fmt::format("initial.{}.{}", i < n ? 'q' : 'v', i % n))
      axis.state_index = i;
  }
  return axis;
}

// With their columns.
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

}  // namespace

SweepData::SweepData(const Folder& folder) {
  double runs = 0;
  int status = 0;
  int settled = 0;
  std::vector<int> metric_columns;
  const auto find_columns = [&](const CsvReader& row) {
    status = row.Column("status");
    settled = row.Column("settled");
    for (int column = 1; column < status; ++column) {
      const SweepBins axis = BinsFor(row.header()[column], column, folder);
      random = random || axis.random;
      if (axis.key != "sensors.seed" || !axis.random) axes.push_back(axis);
    }
    for (const auto& [column, quantity] : ShownMetrics(
             folder.experiment ? folder.experiment->info() : SystemInfo())) {
      metric_columns.push_back(row.Column(column));
      metrics.push_back(quantity);
    }
  };
  ForEachRow(folder, [&](const CsvReader& row) {
    if (runs++ == 0) find_columns(row);
    for (SweepBins& axis : axes) axis.Observe(row.Number(axis.column));
  });
  for (SweepBins& axis : axes)
    axis.Divide(std::clamp(static_cast<int>(std::sqrt(runs / 4)), 2, 30));

  by_axis.resize(axes.size());
  ForEachRow(folder, [&](const CsvReader& row) {
    const auto count = [&](Outcomes& outcomes) {
      ++outcomes.runs;
      outcomes.settled += row.Text(settled) == "1" ? 1 : 0;
      for (std::size_t i = 0;
           i < metrics.size() && row.Text(status) == "completed"; ++i)
        outcomes.metrics[i].Add(row.Number(metric_columns[i]));
    };
    ++statuses[Abbreviate(row.Text(status))];
    count(all);
    std::vector<std::size_t> bin;
    for (std::size_t i = 0; i < axes.size(); ++i) {
      bin.push_back(axes[i].Bin(row.Number(axes[i].column)));
      count(by_axis[i][bin[i]]);
    }
    if (axes.size() >= 2) count(by_pair[{bin[0], bin[1]}]);
  });
}

}  // namespace kinshape::report
