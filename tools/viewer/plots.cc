#include "viewer/plots.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kinshape/support/names.h"

namespace kinshape::viewer {
namespace {

constexpr ImU32 kStateColor = IM_COL32(20, 20, 20, 255);
constexpr ImU32 kSafeColor = IM_COL32(224, 0, 26, 255);
constexpr ImU32 kEnergyColor = IM_COL32(230, 159, 0, 255);
constexpr ImU32 kContourColor = IM_COL32(120, 160, 205, 255);
constexpr ImU32 kOutsideColor = IM_COL32(200, 200, 203, 255);

// `axes` index the state (q, v). Positions are given as `origin` plus their
// errors, which keeps them in the picture when the target moves.
std::vector<Spot> PathIn(std::span<const Sample> motion,
                         std::array<int, 2> axes, const Vector& origin) {
  return Mapped(motion, [&](const Sample& at) {
    const auto entry = [&](int i) {
      return i < at.q.size() ? origin[i] + at.q[i] - at.target[i]
                             : at.v[i - at.q.size()];
    };
    return Spot{entry(axes[0]), entry(axes[1])};
  });
}

std::string AxisLabel(const SystemInfo& info, int entry) {
  const Coordinate& joint = info.coordinates[entry % info.joints()];
  return entry < info.joints()
             ? WithUnit(joint.name + " error", joint.unit)
             : WithUnit(joint.name + " speed", SpeedUnit(joint.unit));
}

void DrawPath(const Axes& axes, std::span<const Spot> path) {
  axes.DrawLine(path, kStateColor, 0.09F);
  axes.DrawDot(path.back(), kStateColor);
}

void DrawPortrait(const Area& area, const SystemInfo& info,
                  std::span<const Sample> past,
                  std::span<const Sample> preview) {
  const int joint = std::max(info.unactuated, 0);
  const std::array<int, 2> entries{joint, info.joints() + joint};
  Axes axes(area, AxisLabel(info, entries[1]), {});
  if (!axes.has_room()) return;
  const Vector zero = Vector::Zero(info.joints());
  const std::vector<Spot> path = PathIn(past, entries, zero);
  const std::vector<Spot> ahead = PathIn(preview, entries, zero);
  std::array<Interval, 2> ranges{Interval{0, 0}, Interval{0, 0}};
  for (const int axis : {0, 1}) {
    Widen(ranges[axis], path, axis);
    Widen(ranges[axis], ahead, axis);
    ranges[axis] = RoundRange(
        {1.1 * ranges[axis].lower, 1.1 * ranges[axis].upper}, 2 * axes.rows());
  }
  axes.DrawGrid(ranges, AxisLabel(info, entries[0]));
  DrawPath(axes, path);
}

}  // namespace

Plots::Landscape::Landscape(EnergyPlane shown,
                            const std::optional<Basin>& basin)
    : plane(std::move(shown)),
      outside(plane.OutsideOfDomain()),
      safe(basin ? plane.SafeLine(*basin) : std::vector<Spot>()),
      contours(plane.Contours()) {}

std::span<const Sample> Plots::Survey(const Experiment& experiment,
                                      std::span<const Sample> past,
                                      std::span<const Sample> preview) {
  // Each change of the target in a schedule has its own law.
  const std::vector<TargetChange>& schedule = experiment.scenario.schedule;
  std::size_t turn = 0;
  while (turn + 1 < experiment.laws.size() && turn < schedule.size() &&
         schedule[turn].time <= past.back().time)
    ++turn;
  const auto law = experiment.laws.empty() ? nullptr : experiment.laws[turn];
  if (law != law_ && !keeps_contours) {
    law_ = law;
    landscapes_.clear();
  }
  if (law && law == law_ && law->shaping() != nullptr && landscapes_.empty()) {
    Experiment acting = experiment;
    acting.laws = {law};
    acting.scenario.target = law->target();
    const std::vector<Sample> motion = Mapped(preview, [&](Sample sample) {
      sample.q += law->target() - sample.target;
      return sample;
    });
    std::optional<Basin> basin;
    if (HasSafeLevel(*law)) basin = SafeBasin(acting);
    landscapes_.emplace_back(
        EnergyPlane::AroundTarget(acting, basin, motion,
                                  Vector::Zero(law->target().size())),
        basin);
    if (auto near = landscapes_[0].plane.CloseUp(motion))
      landscapes_.emplace_back(std::move(*near), basin);
  }
  return {std::ranges::partition_point(
              past,
              [&](const Sample& sample) {
                return turn > 0 && sample.time < schedule[turn - 1].time;
              }),
          past.end()};
}

// Vd never exceeds Hd, so the state lies inside the contour at the present Hd,
// which shrinks.
void Plots::DrawLandscape(const Landscape& land, const Area& area,
                          const SystemInfo& info,
                          std::span<const Sample> past) const {
  const std::array<int, 2>& entries = land.plane.axes();
  std::vector<Axes::Entry> legend{
      {info.joints() == 1 ? "Hd" : "Vd", kContourColor},
      {"Hd now", kEnergyColor}};
  if (!land.safe.empty()) legend.push_back({"safe level", kSafeColor});
  if (!land.outside.empty())
    legend.push_back({"outside domain", kOutsideColor});
  if (&land != landscapes_.data()) legend.clear();
  Axes axes(area, AxisLabel(info, entries[1]), legend);
  if (!axes.has_room()) return;
  const auto [across, up] = land.plane.ranges();
  axes.origin = {std::midpoint(across.lower, across.upper),
                 std::midpoint(up.lower, up.upper)};
  axes.DrawGrid(land.plane.ranges(), AxisLabel(info, entries[0]));
  axes.DrawBoxes(land.outside, kOutsideColor);
  for (const EnergyPlane::Contour& contour : land.contours)
    axes.DrawLine(contour.line, kContourColor, 0.07F);
  axes.DrawLine(land.safe, kSafeColor, 0.13F);
  axes.DrawLine(land.plane.LineAt(past.back().shaped_energy), kEnergyColor,
                0.16F);
  DrawPath(axes, PathIn(past, entries, law_->target()));
}

Area Plots::Draw(const Area& area, const Experiment& experiment,
                 std::span<const Sample> past, std::span<const Sample> preview,
                 bool with_scene) {
  const float em = ImGui::GetFontSize();
  const auto clear = [](const Area& part) {
    ImGui::GetBackgroundDrawList()->AddRectFilled(
        {part.left, part.top}, {part.left + part.width, part.top + part.height},
        ImGui::GetColorU32(ImGuiCol_WindowBg));
  };
  Area scene = area;
  scene.width = with_scene || with_planes
                    ? area.width - std::floor(std::min(26 * em, area.width / 2))
                    : 0;
  const Area beside{area.left + scene.width, area.top, area.width - scene.width,
                    area.height};
  clear(beside);
  DrawOverTime(beside, past, preview, experiment);
  if (!with_planes) return scene;

  // The planes lie side by side under a scene, or else one above the other.
  scene.height = with_scene ? std::floor(0.56F * area.height) : 0;
  const Area strip{area.left, area.top + scene.height, scene.width,
                   area.height - scene.height};
  clear(strip);
  const std::span<const Sample> recent = Survey(experiment, past, preview);
  Area part = strip;
  (with_scene ? part.width : part.height) /=
      static_cast<float>(landscapes_.size() + 1);
  const auto next = [&] {
    const Area inset{part.left, part.top + 0.6F * em, part.width,
                     part.height - 1.6F * em};
    with_scene ? part.left += part.width : part.top += part.height;
    return inset;
  };
  for (const Landscape& land : landscapes_)
    DrawLandscape(land, next(), experiment.info(), recent);
  DrawPortrait(next(), experiment.info(), past, preview);
  return scene;
}

}  // namespace kinshape::viewer
