#include "report/field_plot.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/shaping/checks/basin.h"

namespace kinshape::report {

EnergyPlane::EnergyPlane(const Experiment& experiment, Eigen::VectorXd through,
                         std::array<int, 2> axes,
                         std::array<Interval, 2> ranges,
                         std::optional<Vector> turns)
    : experiment_(experiment),
      through_(std::move(through)),
      axes_(axes),
      ranges_(ranges),
      turns_(std::move(turns)),
      size_(experiment.info().joints() <= 2   ? 241
            : experiment.info().joints() == 3 ? 121
                                              : 41),
      energy_(size_, size_) {
  const int n = experiment.info().joints();
  const auto controller = experiment.laws[0]->local().MakeController();
  Control control;
  for (int i = 0; i < size_; ++i) {
    for (int j = 0; j < size_; ++j) {
      const Eigen::VectorXd state = StateAt(i, j);
      energy_(i, j) =
          controller->Evaluate(state.head(n), state.tail(n), control)
              ? control.shaped_energy
              : kNaN;
    }
  }
}

Spot EnergyPlane::SpotAt(double i, double j) const {
  return {std::lerp(ranges_[0].lower, ranges_[0].upper, i / (size_ - 1)),
          std::lerp(ranges_[1].lower, ranges_[1].upper, j / (size_ - 1))};
}

Eigen::VectorXd EnergyPlane::StateAt(int i, int j) const {
  Eigen::VectorXd state = through_;
  state[axes_[0]] = SpotAt(i, j)[0];
  state[axes_[1]] = SpotAt(i, j)[1];
  auto q = state.head(experiment_.info().joints());
  q -= turns_ ? *turns_ : experiment_.TurnsAt(q);
  return state;
}

void EnergyPlane::AddOutsideOfDomain(Chart& chart) const {
  std::vector<Spot> corners;
  for (int j = 0; j < size_; ++j) {
    for (int i = 0; i < size_; ++i) {
      if (!std::isnan(energy_(i, j))) continue;
      corners.push_back(SpotAt(i - 0.5, j - 0.5));
      while (i + 1 < size_ && std::isnan(energy_(i + 1, j))) ++i;
      corners.push_back(SpotAt(i + 0.5, j + 0.5));
    }
  }
  if (!corners.empty())
    chart.items.push_back(
        {SvgBoxes, "outside the domain", corners, {"#d0d0d0"}});
}

// Marching squares: joins the crossings of each cell's sides in pairs.
std::vector<Spot> EnergyPlane::Contour(const Eigen::ArrayXXd& values,
                                       double level) const {
  constexpr std::array<std::array<int, 2>, 5> kCorners{
      {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
  std::vector<Spot> segments;
  for (int i = 0; i + 1 < size_; ++i) {
    for (int j = 0; j + 1 < size_; ++j) {
      if (values.block<2, 2>(i, j).hasNaN()) continue;
      int crossings = 0;
      for (int side = 0; side < 4; ++side) {
        const auto& [from_i, from_j] = kCorners[side];
        const auto& [to_i, to_j] = kCorners[side + 1];
        const double from = values(i + from_i, j + from_j);
        const double to = values(i + to_i, j + to_j);
        if ((from < level) == (to < level)) continue;
        const double share = (level - from) / (to - from);
        segments.push_back(SpotAt(i + std::lerp(from_i, to_i, share),
                                  j + std::lerp(from_j, to_j, share)));
        if (++crossings % 2 == 0) segments.push_back({kNaN, kNaN});
      }
    }
  }
  return segments;
}

void EnergyPlane::AddContours(Chart& chart) const {
  constexpr int kLevels = 9;
  std::vector<double> sorted;
  for (const double value : energy_.reshaped()) {
    if (value > 0) sorted.push_back(value);
  }
  if (sorted.empty()) return;
  std::sort(sorted.begin(), sorted.end());
  double last = 0;
  for (int index = 1; index <= kLevels; ++index) {
    // Evenly spaced rings around a minimum enclose areas that grow as squares.
    const double value = sorted[static_cast<std::size_t>(
        0.9 * index * index / (kLevels * kLevels) *
        static_cast<double>(sorted.size()))];
    const double digit = std::pow(10, std::floor(std::log10(value))) / 2;
    const double level = digit * std::round(value / digit);
    if (level > last)
      chart.AddLine("", Contour(energy_, level),
                    {ScaleColor(0.75 * (index - 1) / (kLevels - 1)), 1.2},
                    fmt::format("{:g}", level));
    last = level;
  }
}

void EnergyPlane::AddCharacteristics(Chart& chart) const {
  const ShapingLaw& law = *experiment_.shaping_law();
  const auto evaluator = law.solution().MakeEvaluator();
  ShapedPoint point(2);
  Eigen::ArrayXXd z(size_, size_);
  for (int i = 0; i < size_; ++i) {
    for (int j = 0; j < size_; ++j)
      z(i, j) =
          evaluator->Evaluate(StateAt(i, j).head(2), point) ? point.z[0] : kNaN;
  }
  const int k = experiment_.info().unactuated;
  const double width = ranges_[1 - k].upper - ranges_[1 - k].lower;
  for (const double level : RoundTicks({-width, width}, 12))
    chart.AddLine("", Contour(z, level),
                  {SeriesColor(0), level == 0 ? 2.4 : 1.2},
                  fmt::format("z = {:.6g}", level));
  std::vector<Spot> section{SpotAt(0, 0), SpotAt(size_ - 1, size_ - 1)};
  section[0][k] = section[1][k] = through_[k];
  chart.AddLine("the section", section, {SeriesColor(1), 2.4});
}

void EnergyPlane::AddSafeLevel(Chart& chart) const {
  const int n = experiment_.info().joints();
  const ShapingLaw& law = *experiment_.shaping_law();
  const Basin basin = SafeBasin(experiment_);
  // Flood-fills each region with Hd < level, and keeps it if its lowest point
  // is in the basin.
  Eigen::ArrayXXd unvisited = energy_.isNaN().select(kInfinity, energy_);
  Eigen::ArrayXXd safe = unvisited.max(basin.level).min(10 * basin.level);
  std::array<int, 2> lowest{};
  while (unvisited.minCoeff(lowest.data(), &lowest[1]) < basin.level) {
    const Eigen::VectorXd state = StateAt(lowest[0], lowest[1]);
    const bool around_target =
        InBasin(law, basin, state.head(n), state.tail(n));
    for (std::vector<std::array<int, 2>> pending{lowest}; !pending.empty();) {
      const auto [i, j] = pending.back();
      pending.pop_back();
      if (i < 0 || j < 0 || i >= size_ || j >= size_ ||
          !(unvisited(i, j) < basin.level))
        continue;
      if (around_target) safe(i, j) = energy_(i, j);
      unvisited(i, j) = kInfinity;
      pending.insert(pending.end(),
                     {{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}});
    }
  }
  chart.AddLine(fmt::format("safe level, Hd = {:.4g} ({})", basin.level,
                            Name(basin.evidence)),
                Contour(safe, basin.level), {"#e0001a", 2.2});
}

}  // namespace kinshape::report
