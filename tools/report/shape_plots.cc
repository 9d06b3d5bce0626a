// The plots of what a design made: Md and Vd.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/model/feedback.h"
#include "kinshape/shaping/arrow.h"
#include "report/field_plot.h"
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

void AddPotential(const Experiment& experiment, const RunLog& log,
                  const std::string& suffix, Page& page) {
  // The plot is shifted by multiples of 2 pi to where the run took place.
  const Vector turns = experiment.TurnsAt(
      experiment.scenario.swing_up ? log.path.back().target : log.path[0].q);
  const Vector target = experiment.scenario.target + turns;
  const int k = experiment.info().unactuated;
  const std::array<int, 2> axes{0, std::max(k, 1)};
  const std::vector<Interval> extent = DomainExtent(*experiment.laws[0]);
  const NaturalScale natural(experiment.info(),
                             Linearization(*experiment.model.system, target));
  const Vector& scale = natural.position;
  // For a single joint, the second axis is its velocity.
  const bool single = target.size() == 1;
  std::array<Interval, 2> ranges;
  for (int axis = 0; axis < (single ? 1 : 2); ++axis) {
    const int i = axes[axis];
    double reach = scale[i];
    for (const Sample& sample : log.path)
      reach = std::max(reach, std::min(1.25 * std::abs(sample.q[i] - target[i]),
                                       100 * scale[i]));
    if (const double edge = std::min(target[i] - turns[i] - extent[i].lower,
                                     extent[i].upper + turns[i] - target[i]);
        std::isfinite(edge))
      // A swing-up may begin far outside, where there is nothing to draw.
      reach =
          std::clamp(reach, 1.15 * edge,
                     experiment.scenario.swing_up ? 1.15 * edge : kInfinity);
    ranges[axis] = {target[i] - reach, target[i] + reach};
  }
  if (single) {
    double fastest = natural.frequency * scale[0];
    for (const Sample& sample : log.path)
      fastest = std::max(fastest, 1.25 * std::abs(sample.v[0]));
    ranges[1] = {-fastest, fastest};
  }
  Eigen::VectorXd rest = Eigen::VectorXd::Zero(2 * target.size());
  rest.head(target.size()) = target;
  const bool projected = target.size() > 2;
  Chart chart{
      fmt::format("Contours of {}{}{}", single ? "Hd" : "Vd",
                  projected ? ", other joints at their targets" : "", suffix),
      {StateLabel(log, axes[0]), StateLabel(log, axes[1])},
      ranges};
  chart.outer_size = {800, 520};
  chart.zoom = 1.42;
  const EnergyPlane plane(experiment, rest, axes, ranges, turns);
  plane.AddOutsideOfDomain(chart);
  plane.AddContours(chart);
  plane.AddSafeLevel(chart);
  AddPath(log, axes, projected ? "trajectory, projected" : "trajectory",
          {"#000000"}, true, chart);
  page.AddChart("vd", chart);

  if (projected || k < 0 || !experiment.shaping_law()->answer().takes_kp())
    return;
  Chart curves{
      "Characteristic curves" + suffix, chart.labels, ranges, {560, 440}};
  plane.AddOutsideOfDomain(curves);
  plane.AddCharacteristics(curves);
  curves.AddDots("target", {{target[0], target[1]}}, "#009e73");
  page.AddChart("curves", curves);
}

}  // namespace

void AddShapes(const Folder& run, const RunLog& log, bool named, Page& page) {
  if (!run.experiment || run.experiment->shaping_law() == nullptr ||
      !run.experiment->valid())
    return;
  const std::string suffix = named ? ": " + run.name : "";
  AddInertia(*run.experiment, log, suffix, page);
  AddPotential(*run.experiment, log, suffix, page);
}

}  // namespace kinshape::report
