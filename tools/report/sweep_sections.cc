#include <fmt/format.h>

#include "kinshape/support/names.h"
#include "kinshape/support/text.h"
#include "report/sections.h"
#include "report/sweep_data.h"

namespace kinshape::report {
namespace {

constexpr const char* kUnsettledColor = "#d9d9d9";
constexpr const char* kConvergingColor = "#f0c987";

template <class Bins>
bool OneRunEach(const Bins& bins) {
  return std::ranges::all_of(
      bins, [](const auto& bin) { return bin.second.runs == 1; });
}

void AddSweepVerdict(const SweepData& sweep, Page& page) {
  const Outcomes& all = sweep.all;
  const auto names = Mapped(sweep.axes, [](const SweepBins& axis) {
    return "the " + axis.quantity.name;
  });
  page.AddVerdict(
      all.settled == all.runs ? Verdict::kPass
      : all.settled > 0       ? Verdict::kWarn
                              : Verdict::kFail,
      fmt::format(
          "The machine settles in {:.0f} of {:.0f} runs, or {:.1f} %{}.{}{}",
          all.settled, all.runs, all.percent(),
          sweep.random
              ? fmt::format(" (95 % confidence: {:.1f} to {:.1f} %)",
                            all.Confidence().lower, all.Confidence().upper)
              : "",
          all.converging > 0
              ? fmt::format(
                    " In {:.0f} more it is still converging at the end.",
                    all.converging)
              : "",
          names.empty()
              ? ""
              : fmt::format(" The runs differ in {}{}.", ListInWords(names),
                            sweep.random ? "" : ", on a fixed grid")));
}

// Returns "" if the base's design tells the law of every run.
std::string LawsOfRuns(const SweepData& sweep, const Folder& folder) {
  if (folder.document.Find("controller.law") != nullptr) return "";
  if (sweep.by_law.empty())
    return "designed for each run, by a law that this sweep has not recorded";
  std::vector<std::string> laws;
  laws.reserve(sweep.by_law.size());
  for (const auto& [law, outcomes] : sweep.by_law)
    laws.push_back(fmt::format("{} in {:.0f}",
                               law == kLqrLaw ? "the LQR" : "energy shaping",
                               outcomes.runs));
  return "designed for each run: " + ListInWords(laws);
}

void AddSweepTables(const SweepData& sweep, Page& page) {
  constexpr std::size_t kMostWarnings = 8;
  const auto count = [](double runs) { return fmt::format("{:.0f}", runs); };
  std::vector<Page::Row> rows{{"status", "runs", "share"}};
  for (const auto& [status, runs] : sweep.statuses)
    rows.push_back({status, count(runs),
                    fmt::format("{:.1f} %", 100 * runs / sweep.all.runs)});
  page.AddTable(rows);
  rows = {{"law", "runs", "settled", "as a fallback"}};
  for (const auto& [law, outcomes] : sweep.by_law)
    rows.push_back({law, count(outcomes.runs), count(outcomes.settled),
                    count(outcomes.fallbacks)});
  if (rows.size() > 1) page.AddTable(rows);
  std::vector<std::pair<std::string, double>> warnings(sweep.warnings.begin(),
                                                       sweep.warnings.end());
  std::ranges::stable_sort(warnings, {},
                           [](const auto& one) { return -one.second; });
  warnings.resize(std::min(warnings.size(), kMostWarnings));
  rows = {{"runs", "the commonest warnings"}};
  for (const auto& [text, runs] : warnings) rows.push_back({count(runs), text});
  if (rows.size() > 1) page.AddTable(rows);
}

void AddCurves(const SweepData& sweep, const SweepBins& axis,
               std::map<std::size_t, Outcomes>& bins, Page& page) {
  const bool single = OneRunEach(bins);
  // `summarize` gives a bin's middle value and the ends of its bar.
  const auto curve = [&](const Quantity& quantity, const char* line_name,
                         const char* bar_name, const auto& summarize) {
    std::vector<Spot> line;
    std::vector<Spot> bars;
    for (auto& [bin, outcomes] : bins) {
      const auto [middle, ends] = summarize(outcomes);
      line.push_back({axis.centers[bin], middle});
      bars.insert(bars.end(), {{axis.centers[bin], ends.lower},
                               {axis.centers[bin], ends.upper},
                               {kNaN, kNaN}});
    }
    Chart chart{Capitalized(quantity.name) + " by " + axis.quantity.name,
                {axis.label(), WithUnit(quantity.name, quantity.unit)}};
    chart.fixed_ranges[0] = axis.range();
    if (!single && bar_name != nullptr)
      chart.AddLine(bar_name, bars, {"#9cc3de", 3});
    chart.AddLine(single ? "" : line_name, line, {SeriesColor(0)});
    chart.AddDots("", line, SeriesColor(0), 2.5);
    return chart;
  };
  Chart share = curve(
      single ? Quantity{"settles"} : Quantity{"share that settles", "%"}, "",
      sweep.random ? "95 % confidence" : nullptr, [](const Outcomes& outcomes) {
        return std::pair(outcomes.percent(), outcomes.Confidence());
      });
  share.fixed_ranges[1] = {-5, 105};
  if (single) share.y_ticks = {{0, "no"}, {100, "yes"}};
  page.AddChart("success rate by " + axis.key, share);
  if (sweep.all.fallbacks > 0 && sweep.by_law.size() > 1) {
    Chart fallen =
        curve({"share under the LQR", "%"}, "", nullptr,
              [](const Outcomes& outcomes) {
                return std::pair(100 * outcomes.fallbacks / outcomes.runs,
                                 Interval());
              });
    fallen.fixed_ranges[1] = {-5, 105};
    page.AddChart("fallbacks by " + axis.key, fallen);
  }
  for (std::size_t i = 0; i < sweep.metrics.size(); ++i) {
    if (!sweep.all.metrics.contains(i) || sweep.all.metrics.at(i).count == 0)
      continue;
    const auto summarize = [i](Outcomes& outcomes) {
      const Spread& spread = outcomes.metrics[i];
      return std::pair(spread.mean(), Interval{spread.least, spread.greatest});
    };
    page.AddChart(sweep.metrics[i].name + " by " + axis.key,
                  curve(sweep.metrics[i], "mean of completed runs",
                        "least to greatest", summarize));
  }
}

// `paint` gives a cell's name in the legend, if it has one, and its colour.
template <class Paint>
Chart CellMap(SweepData& sweep, const std::string& title, const Paint& paint) {
  const std::vector<SweepBins>& axes = sweep.axes;
  std::map<std::pair<std::string, std::string>, std::vector<Spot>> cells;
  for (auto& [bin, outcomes] : sweep.by_pair) {
    for (int far = 0; far < 2; ++far)
      cells[paint(outcomes)].push_back(
          {axes[0].edges[bin.first + far], axes[1].edges[bin.second + far]});
  }
  Chart chart{title, {axes[0].label(), axes[1].label()}};
  chart.fixed_ranges = {axes[0].range(), axes[1].range()};
  chart.outer_size = {560, 480};
  for (const auto& [look, corners] : cells)
    chart.items.push_back({SvgBoxes, look.first, corners, {look.second}});
  return chart;
}

Chart ShareMap(SweepData& sweep) {
  if (OneRunEach(sweep.by_pair)) {
    return CellMap(sweep, "Does it settle?", [](const Outcomes& outcomes) {
      if (outcomes.converging > 0)
        return std::pair("still converging", kConvergingColor);
      return outcomes.settled > 0 ? std::pair("yes", "#56b4e9")
                                  : std::pair("no", kUnsettledColor);
    });
  }
  Chart chart =
      CellMap(sweep, "Share that settles", [](const Outcomes& outcomes) {
        return std::pair("", ScaleColor(outcomes.settled / outcomes.runs));
      });
  chart.color_bar = {"share that settles (%)", {0, 100}};
  return chart;
}

void AddMaps(SweepData& sweep, const std::optional<Experiment>& experiment,
             Page& page) {
  const std::vector<SweepBins>& axes = sweep.axes;
  const bool basin = axes[0].state_index >= 0 && axes[1].state_index >= 0;
  Chart shares = ShareMap(sweep);
  if (basin && experiment->valid() && HasSafeLevel(*experiment->laws[0]) &&
      sweep.all.fallbacks == 0) {
    Eigen::VectorXd start(2 * experiment->info().joints());
    start << experiment->scenario.initial_q, experiment->scenario.initial_v;
    AddSafeLevel(EnergyPlane(*experiment, start,
                             {axes[0].state_index, axes[1].state_index},
                             {axes[0].range(), axes[1].range()}),
                 SafeBasin(*experiment), shares);
    if (axes.size() > 2)
      page.AddText(
          "The safe level is drawn for the scenario's own values of the other "
          "axes.");
  }
  page.AddChart(basin ? "basin" : "share map", shares);

  const Spread& all = sweep.all.metrics[0];
  if (all.count == 0) return;
  const Interval scale{all.least,
                       all.greatest > all.least ? all.greatest : all.least + 1};
  Chart times = CellMap(
      sweep, OneRunEach(sweep.by_pair) ? "Settling time" : "Mean settling time",
      [&](Outcomes& outcomes) {
        const double time = outcomes.metrics[0].mean();
        if (outcomes.converging == outcomes.runs)
          return std::pair("still converging", std::string(kConvergingColor));
        return std::isnan(time)
                   ? std::pair("does not settle", std::string(kUnsettledColor))
                   : std::pair("", ScaleColor(ShareOf(scale, time)));
      });
  times.color_bar = {"settling time (s)", scale};
  page.AddChart("settling map", times);
}

}  // namespace

void AddSweepsSideBySide(const std::vector<Folder>& folders, Page& page) {
  if (std::ranges::count_if(folders, &Folder::is_sweep) < 2) return;
  page.AddHeading("The sweeps side by side");
  std::vector<Page::Row> rows{{"sweep", "law", "runs", "settled", "share",
                               "mean settling time of those"}};
  for (const Folder& folder : folders) {
    if (!folder.is_sweep()) continue;
    SweepData sweep(folder);
    Outcomes& all = sweep.all;
    if (all.runs == 0) continue;
    const std::string law = folder.law_caption();
    rows.push_back(
        {folder.name, law.empty() ? "energy shaping" : law,
         fmt::format("{:.0f}", all.runs), fmt::format("{:.0f}", all.settled),
         fmt::format("{:.1f} %", all.percent()),
         all.settled > 0 ? fmt::format("{:.3g} s", all.metrics[0].mean())
                         : "none"});
    if (sweep.axes.size() < 2) continue;
    Chart map = ShareMap(sweep);
    map.title = folder.name + ": " + Lowercase(map.title);
    map.outer_size = {356, 380};
    page.SetChartNote("under " + rows.back()[1]);
    page.AddChart("basin of " + folder.name, map);
  }
  page.AddTable(rows);
}

void AddSweep(const Folder& folder, Page& page) {
  constexpr std::size_t kMostAxes = 12;
  SweepData sweep(folder);
  if (sweep.all.runs == 0) return page.AddText("The sweep has no runs yet.");
  const std::string fallbacks = fmt::format(
      "{:.0f} of {:.0f} runs fell back from energy shaping to the LQR",
      sweep.all.fallbacks, sweep.all.runs);
  const std::string laws = LawsOfRuns(sweep, folder);
  const std::string law = laws.empty() ? folder.law_caption() : "";
  page.SetChartNote(sweep.all.fallbacks > 0 ? fallbacks
                    : law.empty()           ? law
                                            : "under " + law);
  AddPicture(folder, {}, page);
  AddSweepVerdict(sweep, page);
  if (sweep.all.fallbacks > 0) page.AddVerdict(Verdict::kWarn, fallbacks + ".");
  AddDescription(folder, page, laws);
  AddSweepTables(sweep, page);
  page.AddHeading("Outcomes");
  if (sweep.axes.size() >= 2)
    page.AddText("Each plot pools the axes that it does not show.");
  if (sweep.random)
    page.AddText(
        "The intervals are Wilson's, and treat the runs as independent draws.");
  if (sweep.axes.size() >= 2) AddMaps(sweep, folder.experiment, page);
  for (std::size_t i = 0; i < std::min(sweep.axes.size(), kMostAxes); ++i)
    AddCurves(sweep, sweep.axes[i], sweep.by_axis[i], page);
}

}  // namespace kinshape::report
