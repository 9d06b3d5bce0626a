// The plots of what a design made: Md and Vd.
#include <cmath>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/shaping/arrow.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

void AddInertia(const Experiment& experiment, const RunLog& log,
                const std::string& suffix, Page& page) {
  const SystemInfo& info = experiment.info();
  const int n = info.joints();
  const bool whole = n <= 3;
  std::vector<std::array<int, 2>> places;
  std::vector<Series> entries;
  for (int i = 0; i < n; ++i) {
    for (int j = i; j < (whole ? n : i + 1); ++j) {
      places.push_back({i, j});
      entries.emplace_back(fmt::format("{}, {}", info.coordinates[i].name,
                                       info.coordinates[j].name),
                           InertiaUnit(info, i, j), 400);
    }
  }
  const std::vector<TargetChange>& schedule = experiment.scenario.schedule;
  const double half_step = experiment.scenario.simulation.timestep / 2;
  auto sample = log.path.begin();
  for (std::size_t turn = 0; turn < experiment.laws.size(); ++turn) {
    // A later target may have the LQR, under which nothing is drawn.
    const ShapingLaw* own = experiment.laws[turn]->shaping();
    const ShapingLaw& law = own != nullptr ? *own : *experiment.shaping_law();
    const auto evaluator = law.solution().MakeEvaluator();
    ShapedPoint point(info);
    const double end =
        turn < schedule.size() ? schedule[turn].time - half_step : kInfinity;
    for (; sample != log.path.end() && sample->time < end; ++sample) {
      // The log's target may differ from the law's by multiples of 2 pi.
      const bool shaped =
          own != nullptr && !std::isnan(sample->shaped_energy) &&
          evaluator->Evaluate(sample->q - (sample->target - law.target()),
                              point);
      if (shaped && law.answer().arrow())
        point.md = ArrowParts(law.problem()).Md(point.schur);
      for (std::size_t e = 0; e < entries.size(); ++e)
        entries[e].Add(sample->time,
                       shaped ? point.md(places[e][0], places[e][1]) : kNaN);
    }
  }
  AddByUnit("md",
            fmt::format("{} of Md along the run{}",
                        whole ? "Entries" : "Diagonal", suffix),
            "Md", entries, page);
}

Chart ChartOf(const EnergyPlane& plane, const RunLog& log, std::string title,
              Spot size) {
  Chart chart{
      std::move(title),
      {StateLabel(log, plane.axes()[0]), StateLabel(log, plane.axes()[1])},
      plane.ranges(),
      size};
  if (const std::vector<Spot> outside = plane.OutsideOfDomain();
      !outside.empty())
    chart.items.push_back(
        {SvgBoxes, "outside the domain", outside, {"#d0d0d0"}});
  return chart;
}

void AddPotential(const Experiment& experiment, const RunLog& log,
                  const std::string& suffix, Page& page) {
  // The plot is shifted by multiples of 2 pi to where the run took place.
  const Vector turns = experiment.TurnsAt(
      experiment.scenario.swing_up ? log.path.back().target : log.path[0].q);
  const Vector target = experiment.scenario.target + turns;
  std::optional<Basin> basin;
  if (HasSafeLevel(*experiment.laws[0])) basin = SafeBasin(experiment);
  const EnergyPlane plane =
      EnergyPlane::AroundTarget(experiment, basin, log.path, turns);
  const bool projected = target.size() > 2;
  const auto add = [&](const char* name, const EnergyPlane& shown,
                       const char* where) {
    Chart chart = ChartOf(
        shown, log,
        fmt::format("Contours of {}{}{}{}", target.size() == 1 ? "Hd" : "Vd",
                    where, projected ? ", other joints at their targets" : "",
                    suffix),
        {800, 520});
    chart.zoom = 1.42;
    const std::vector<EnergyPlane::Contour> contours = shown.Contours();
    for (double index = 0; const auto& [level, line] : contours)
      chart.AddLine(
          "", line,
          {ScaleColor(0.8 * index++ / static_cast<double>(contours.size())),
           1.2},
          fmt::format("{:g}", level));
    if (basin && &shown == &plane) AddSafeLevel(plane, *basin, chart);
    AddPath(log, plane.axes(),
            projected ? "trajectory, projected" : "trajectory", {"#000000"},
            true, chart);
    page.AddChart(name, chart);
  };
  add("vd", plane, "");
  if (const auto near = plane.CloseUp(log.path))
    add("vd near", *near, " near the run");

  const int k = experiment.info().unactuated;
  if (projected || k < 0 || !experiment.shaping_law()->answer().takes_kp())
    return;
  Chart curves =
      ChartOf(plane, log, "Characteristic curves" + suffix, {560, 440});
  for (const auto& [level, line] : plane.Characteristics())
    curves.AddLine("", line, {SeriesColor(0), level == 0 ? 2.4 : 1.2},
                   fmt::format("z = {:.6g}", level));
  const auto [across, up] = plane.ranges();
  std::vector<Spot> section{{across.lower, up.lower}, {across.upper, up.upper}};
  section[0][k] = section[1][k] = target[k];
  curves.AddLine("the section", section, {SeriesColor(1), 2.4});
  curves.AddDots("target", {{target[0], target[1]}}, "#009e73");
  page.AddChart("curves", curves);
}

}  // namespace

void AddSafeLevel(const EnergyPlane& plane, const Basin& basin, Chart& chart) {
  chart.AddLine(SafeLevelLabel(basin), plane.SafeLine(basin), {"#e0001a", 2.2});
}

void AddShapes(const Folder& run, const RunLog& log, bool named, Page& page) {
  if (!run.experiment || run.experiment->shaping_law() == nullptr ||
      !run.experiment->valid())
    return;
  const std::string suffix = named ? ": " + run.name : "";
  AddInertia(*run.experiment, log, suffix, page);
  AddPotential(*run.experiment, log, suffix, page);
}

}  // namespace kinshape::report
