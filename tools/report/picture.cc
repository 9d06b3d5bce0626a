// The machine as a flat drawing, which needs no OpenGL and scales to any size.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "drawing/framing.h"
#include "drawing/pose.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

const float* GeomColor(const mjModel* model, int geom) {
  const int material = model->geom_matid[geom];
  return material >= 0 && IsUnpainted(model, geom)
             ? Row<4>(model->mat_rgba, material)
             : Row<4>(model->geom_rgba, geom);
}

class Sketch {
 public:
  Sketch(const Figure& figure, const Vector& target)
      : figure_(figure), model_(figure.model()), data_(MakeData(model_)) {
    mjvCamera camera{};
    figure_.Pose(target, data_.get());
    Framing::Aim(model_, data_.get(), camera);
    level_ = std::fmod(camera.azimuth, 90) == 0;
    if (level_) camera.elevation = 0;
    axes_ = CameraAxes(camera);
    framing_.IncludeMachine(model_, data_.get());
    link_width_ = 0.04 * framing_.radius();
  }

  // Whether the axes of the drawing are the world's.
  bool level() const { return level_; }

  Spot TipAt(const Vector& q) {
    figure_.Pose(q, data_.get());
    framing_.IncludeMachine(model_, data_.get());
    return Project(Tip(model_, data_.get()));
  }

  // Draws the machine at q. With `look`, draws only the moving parts, all in
  // that style.
  void Draw(const Vector& q, std::string name,
            const std::optional<Stroke>& look, Chart& chart) {
    figure_.PoseFully(q, data_.get());
    if (!look) DrawTendons(chart);
    // Only the first polygon is named, so that the legend has one entry.
    const auto add = [&](const std::vector<Spot>& outline, std::string color) {
      chart.items.push_back({SvgPolygon, std::exchange(name, ""), outline,
                             look.value_or(Stroke{std::move(color)})});
    };
    for (const int geom : GeomsFromBack()) {
      if (look && !GeomMoves(model_, geom)) continue;
      const float* rgba = GeomColor(model_, geom);
      const auto part = [&](int i) {
        return static_cast<int>(255 * std::clamp(rgba[i], 0.0F, 1.0F));
      };
      const auto farthest = [&](const Point& direction) {
        return FarthestPoint(model_, geom, direction);
      };
      add(Outline(PointAt(data_->geom_xpos, geom),
                  AxesAt(data_->geom_xmat, geom), farthest),
          fmt::format("#{:02x}{:02x}{:02x}", part(0), part(1), part(2)));
    }
    for (const BareLink& link : BareLinks(model_, data_.get())) {
      const Point along = link.end - link.anchor;
      const auto farthest = [&](const Point& direction) -> Point {
        return link_width_ * direction +
               (direction.dot(along) > 0 ? 1.0 : 0.0) * along;
      };
      add(Outline(link.anchor, Eigen::Matrix3d::Identity(), farthest),
          SeriesColor(0));
    }
  }

  // Fits the chart's axes to the motion so far and the fixed parts near it.
  void Frame(Chart& chart) {
    framing_.IncludeSurroundings(model_, data_.get());
    const Spot middle = Project(framing_.box().center());
    const Point half =
        0.55 * axes_.cwiseAbs().transpose() * framing_.box().sizes();
    for (const int i : {0, 1})
      chart.fixed_ranges[i] = {middle[i] - half[i], middle[i] + half[i]};
  }

 private:
  Spot Project(const Point& point) const {
    return {axes_.col(0).dot(point), axes_.col(1).dot(point)};
  }

  // Returns the projected outline of a convex body, from its support function.
  std::vector<Spot> Outline(
      const Point& origin, const Eigen::Matrix3d& frame,
      const std::function<Point(const Point&)>& farthest) const {
    constexpr int kDirections = 64;
    std::vector<Spot> outline;
    for (int i = 0; i < kDirections; ++i) {
      const double angle = 2 * std::numbers::pi * (i + 0.5) / kDirections;
      const Point direction =
          axes_ * Point(std::cos(angle), std::sin(angle), 0);
      const Spot spot =
          Project(origin + frame * farthest(frame.transpose() * direction));
      if (outline.empty() || spot != outline.back()) outline.push_back(spot);
    }
    return outline;
  }

  // Returns the visible geoms, farthest first, without floors and walls.
  std::vector<int> GeomsFromBack() const {
    std::vector<int> geoms;
    for (int geom = 0; geom < model_->ngeom; ++geom) {
      if (model_->geom_type[geom] >= mjGEOM_SPHERE &&
          model_->geom_group[geom] < 3 && GeomColor(model_, geom)[3] > 0)
        geoms.push_back(geom);
    }
    std::ranges::stable_sort(geoms, {}, [&](int geom) {
      return -std::round(1e6 *
                         axes_.col(2).dot(PointAt(data_->geom_xpos, geom)));
    });
    return geoms;
  }

  void DrawTendons(Chart& chart) const {
    for (int tendon = 0; tendon < model_->ntendon; ++tendon) {
      std::vector<Spot> line(data_->ten_wrapnum[tendon]);
      for (int i = 0; i < std::ssize(line); ++i)
        line[i] =
            Project(PointAt(data_->wrap_xpos, data_->ten_wrapadr[tendon] + i));
      chart.AddLine("", line, {"#222", 1});
    }
  }

  const Figure& figure_;
  const mjModel* model_;
  DataPointer data_;
  Framing framing_;
  Eigen::Matrix3d axes_;
  bool level_;
  double link_width_;
};

}  // namespace

void AddPicture(const Folder& folder, std::span<const Sample> motion,
                Page& page) {
  if (!folder.figure) return;
  // If the run diverges, only the part before that is drawn.
  motion = {motion.begin(),
            std::ranges::find_if(motion, HasDiverged, &Sample::q)};
  const Vector& target = motion.empty() ? folder.experiment->scenario.target
                                        : motion.back().target;
  const Figure& figure = *folder.figure;
  Vector place;
  Sketch sketch(figure, figure.Place(target));
  Chart chart{.title = motion.empty() ? "The machine at its target"
                                      : "The machine at the end of the run",
              .outer_size = {560, 420},
              .equal_scales = true,
              .grid = false};
  if (sketch.level()) chart.labels = {"across (m)", "height (m)"};
  if (!motion.empty()) {
    std::vector<Spot> trail;
    for (const Sample& sample : motion)
      trail.push_back(sketch.TipAt(place = figure.Place(sample.q, place)));
    sketch.Draw(figure.Place(motion[0].q), "start",
                Stroke{.color = "#888", .opacity = 0.3}, chart);
    if ((motion.back().q - target).norm() > 0.01)
      sketch.Draw(figure.Place(target, place), "target",
                  Stroke{.color = "#1ab35a", .opacity = 0.3}, chart);
    chart.AddLine("path", trail, {"#bf1a59", 1.2});
  }
  sketch.Draw(motion.empty() ? figure.Place(target) : place, "", std::nullopt,
              chart);
  sketch.Frame(chart);
  page.AddChartAside("machine", chart);
}

}  // namespace kinshape::report
