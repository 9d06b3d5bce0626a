#include "drawing/energy_plane.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/model/feedback.h"

namespace kinshape {
namespace {

// Widens each side of a box of states round the target until the basin lies
// inside. A side along which the basin has no end stays as it is.
Spot ReachOfBasin(const ShapingLaw& law, const Basin& basin,
                  std::array<int, 2> axes, const Spot& least) {
  constexpr int kPoints = 300;
  constexpr int kMostSteps = 40;
  constexpr double kGrowth = 1.15;
  constexpr double kInside = 0.95;
  const auto holds = BasinTest(law, basin);
  const Eigen::Index n = law.target().size();
  Spot reach = least;
  const auto crosses = [&](int axis) {
    for (int i = 0; i < 2 * kPoints; ++i) {
      Eigen::VectorXd state = Eigen::VectorXd::Zero(2 * n);
      state[axes[axis]] = (i < kPoints ? -kInside : kInside) * reach[axis];
      state[axes[1 - axis]] =
          reach[1 - axis] * (2.0 * (i % kPoints) / kPoints - 1);
      if (holds(law.target() + state.head(n), state.tail(n))) return true;
    }
    return false;
  };
  std::array<bool, 2> open{true, true};
  for (int step = 0; step < kMostSteps && (open[0] || open[1]); ++step) {
    open = {crosses(0), crosses(1)};
    for (const int axis : {0, 1}) reach[axis] *= open[axis] ? kGrowth : 1;
  }
  return {open[0] ? least[0] : reach[0], open[1] ? least[1] : reach[1]};
}

}  // namespace

EnergyPlane EnergyPlane::AroundTarget(const Experiment& experiment,
                                      const std::optional<Basin>& basin,
                                      std::span<const Sample> motion,
                                      const Vector& turns) {
  const ShapingLaw& law = *experiment.shaping_law();
  const Vector target = law.target() + turns;
  const std::array<int, 2> axes{0, std::max(experiment.info().unactuated, 1)};
  const std::vector<Interval> extent = DomainExtent(*experiment.laws[0]);
  const NaturalScale natural(experiment.info(),
                             Linearization(*experiment.model.system, target));
  const Vector& scale = natural.position;
  Spot reach{0, natural.frequency * scale[0]};
  for (int axis = 0; axis < std::min<Eigen::Index>(target.size(), 2); ++axis) {
    const int i = axes[axis];
    reach[axis] = scale[i];
    for (const Sample& sample : motion)
      reach[axis] = std::max(
          reach[axis],
          std::min(1.25 * std::abs(sample.q[i] - target[i]), 100 * scale[i]));
    // A swing-up may begin far outside, where there is nothing to draw.
    if (const double edge = std::min(law.target()[i] - extent[i].lower,
                                     extent[i].upper - law.target()[i]);
        std::isfinite(edge))
      reach[axis] =
          std::clamp(reach[axis], 1.15 * edge,
                     experiment.scenario.swing_up ? 1.15 * edge : kInfinity);
  }
  for (const Sample& sample :
       motion.first(target.size() == 1 ? motion.size() : 0))
    reach[1] = std::max(reach[1], 1.25 * std::abs(sample.v[0]));
  if (basin) reach = ReachOfBasin(law, *basin, axes, reach);
  Eigen::VectorXd rest = Eigen::VectorXd::Zero(2 * target.size());
  rest.head(target.size()) = target;
  const auto range = [&](int axis) {
    return Interval{rest[axes[axis]] - reach[axis],
                    rest[axes[axis]] + reach[axis]};
  };
  return {experiment, rest, axes, {range(0), range(1)}, turns};
}

std::optional<EnergyPlane> EnergyPlane::CloseUp(
    std::span<const Sample> motion) const {
  constexpr double kLargestShare = 0.3;
  if (motion.empty() || !(motion[0].shaped_energy > 0)) return std::nullopt;
  const int n = experiment_.info().joints();
  Spot reach{};
  for (const int axis : {0, 1}) {
    const int i = axes_[axis];
    reach[axis] = 1e-3 * (ranges_[axis].upper - through_[i]);
    for (const Sample& at : motion)
      reach[axis] = std::max(
          reach[axis],
          1.1 * std::abs((i < n ? at.q[i] : at.v[i - n]) - through_[i]));
  }
  reach = ReachOfBasin(*experiment_.shaping_law(),
                       {motion[0].shaped_energy, ""}, axes_, reach);
  std::array<Interval, 2> ranges;
  double area = 1;
  for (const int axis : {0, 1}) {
    const double middle = through_[axes_[axis]];
    ranges[axis] = {middle - reach[axis], middle + reach[axis]};
    area *= reach[axis] / (ranges_[axis].upper - middle);
  }
  if (!(area < kLargestShare * kLargestShare)) return std::nullopt;
  return EnergyPlane(experiment_, through_, axes_, ranges, turns_);
}

EnergyPlane::EnergyPlane(Experiment experiment, Eigen::VectorXd through,
                         std::array<int, 2> axes,
                         std::array<Interval, 2> ranges,
                         std::optional<Vector> turns)
    : experiment_(std::move(experiment)),
      through_(std::move(through)),
      axes_(axes),
      ranges_(ranges),
      turns_(std::move(turns)),
      size_(experiment_.info().joints() <= 2   ? 241
            : experiment_.info().joints() == 3 ? 121
                                               : 41),
      energy_(size_, size_) {
  const int n = experiment_.info().joints();
  const auto controller = experiment_.laws[0]->local().MakeController();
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
  const Spot spot = SpotAt(i, j);
  state[axes_[0]] = spot[0];
  state[axes_[1]] = spot[1];
  auto q = state.head(experiment_.info().joints());
  q -= turns_ ? *turns_ : experiment_.TurnsAt(q);
  return state;
}

std::vector<Spot> EnergyPlane::OutsideOfDomain() const {
  std::vector<Spot> corners;
  for (int j = 0; j < size_; ++j) {
    for (int i = 0; i < size_; ++i) {
      if (!std::isnan(energy_(i, j))) continue;
      corners.push_back(SpotAt(i - 0.5, j - 0.5));
      while (i + 1 < size_ && std::isnan(energy_(i + 1, j))) ++i;
      corners.push_back(SpotAt(i + 0.5, j + 0.5));
    }
  }
  return corners;
}

// Marching squares: joins the crossings of each cell's sides in pairs.
std::vector<Spot> EnergyPlane::Line(const Eigen::ArrayXXd& values,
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

std::vector<EnergyPlane::Contour> EnergyPlane::Contours() const {
  constexpr int kLevels = 9;
  std::vector<double> sorted;
  for (const double value : energy_.reshaped()) {
    if (value > 0) sorted.push_back(value);
  }
  if (sorted.empty()) return {};
  std::sort(sorted.begin(), sorted.end());
  std::vector<Contour> contours;
  for (int index = 1; index <= kLevels; ++index) {
    // Evenly spaced rings around a minimum enclose areas that grow as squares.
    const double value = sorted[static_cast<std::size_t>(
        0.9 * index * index / (kLevels * kLevels) *
        static_cast<double>(sorted.size()))];
    const double digit = std::pow(10, std::floor(std::log10(value))) / 2;
    const double level = digit * std::round(value / digit);
    if (contours.empty() || level > contours.back().level)
      contours.push_back({level, LineAt(level)});
  }
  return contours;
}

std::vector<EnergyPlane::Contour> EnergyPlane::Characteristics() const {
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
  std::vector<Contour> contours;
  for (const double level : RoundTicks({-width, width}, 12))
    contours.push_back({level, Line(z, level)});
  return contours;
}

std::vector<Spot> EnergyPlane::SafeLine(const Basin& basin) const {
  const int n = experiment_.info().joints();
  const ShapingLaw& law = *experiment_.shaping_law();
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
  return Line(safe, basin.level);
}

std::string SafeLevelLabel(const Basin& basin) {
  return fmt::format("safe level, Hd = {:.4g} ({})", basin.level,
                     Name(basin.evidence));
}

}  // namespace kinshape
