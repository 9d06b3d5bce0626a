#include "viewer/scene_view.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "drawing/pose.h"

namespace kinshape::viewer {
namespace {

constexpr int kTrailPoints = 600;
constexpr int kSlices = 72;  // With fewer, a large disk shows its corners.
constexpr float kFieldOfView = 25;  // Degrees. A long lens distorts little.
constexpr std::array<float, 4> kGhostColor{0.1F, 0.7F, 0.35F, 0.25F};

}  // namespace

SceneView::SceneView(Figure figure, std::span<const Sample> motion, int width,
                     int height, mjtFontScale font)
    : figure_(std::move(figure)),
      model_(figure_.model()),
      data_(MakeData(model_)),
      scratch_(MakeData(model_)) {
  figure_.Pose(figure_.Place(motion[0].target), data_.get());
  framing_.IncludeMachine(model_, data_.get());
  size_ = 2 * framing_.radius();
  for (const Sample& sample : motion) {
    // If the run diverges, only the part before that is framed.
    if (HasDiverged(sample.q)) break;
    for (const Vector& q : {sample.target, sample.q}) {
      figure_.Pose(figure_.Place(q), scratch_.get());
      if (!figure_.travels()) framing_.IncludeMachine(model_, scratch_.get());
    }
    floor_ = std::min(floor_, Tip(model_, scratch_.get()).z() -
                                  (figure_.travels() ? 0.5 * size_ : 0));
    NotePeaks(figure_.Loads(sample, figure_.Place(sample.q), scratch_.get()));
  }
  if (figure_.travels()) {
    framing_.KeepUpWith(Tip(model_, data_.get()), size_);
  } else {
    framing_.IncludeSurroundings(model_, data_.get());
  }

  // MuJoCo scales its clipping planes by the extent.
  model_->stat.extent = 3 * framing_.radius();
  model_->vis.global.offwidth = width;
  model_->vis.global.offheight = height;
  model_->vis.quality.shadowsize = 0;
  model_->vis.global.fovy = kFieldOfView;
  model_->vis.quality.numslices =
      std::max(model_->vis.quality.numslices, kSlices);
  if (model_->nlight == 0) {
    model_->vis.headlight.active = 1;
    std::fill_n(model_->vis.headlight.ambient, 3, 0.45F);
    std::fill_n(model_->vis.headlight.diffuse, 3, 0.3F);
  }
  mjv_defaultCamera(&camera_);
  mjv_defaultOption(&option_);
  mjv_defaultScene(&scene_);
  mjv_makeScene(model_, &scene_,
                4 * static_cast<int>(model_->ngeom + model_->nsite) +
                    kTrailPoints + 3000);
  scene_.flags[mjRND_REFLECTION] = scene_.flags[mjRND_SHADOW] = 0;
  mjr_defaultContext(&context_);
  mjr_makeContext(model_, &context_, font);
  ResetView();
}

SceneView::~SceneView() {
  mjr_freeContext(&context_);
  mjv_freeScene(&scene_);
}

void SceneView::Draw(mjrRect viewport, const Sample& sample,
                     std::span<const Sample> past, Overlays shown) {
  aspect_ = static_cast<double>(viewport.width) / std::max(viewport.height, 1);
  KeepFloorBelow();
  // The stride is a power of two, so the points stay put as the trail grows.
  const std::size_t stride = std::bit_ceil(past.size() / kTrailPoints + 1);
  std::vector<Vector> trail;
  Vector place;
  for (std::size_t i = 0; i < past.size(); i += stride)
    trail.push_back(place = figure_.Place(past[i].q, place));
  drawn_ = figure_.Place(sample.q, place);
  Frame(drawn_);
  mjv_updateScene(model_, data_.get(), &option_, nullptr, &camera_, mjCAT_ALL,
                  &scene_);
  ShiftLens();
  AddBareLinks(data_.get(), {0.2F, 0.45F, 0.8F, 1}, 0.02 * size_);
  if (model_->nlight == 0) AddSun(scene_);
  AddStage(model_, camera_,
           {framing_.box().center().x(), framing_.box().center().y(), floor_},
           framing_.radius(), scene_);
  if (shown.ghost) AddGhost(figure_.Place(sample.target, drawn_));
  if (shown.trail) AddTrail(trail);
  if (shown.inputs) AddLoads(sample);
  if (grip_)
    AddLink(scene_, mjGEOM_CAPSULE, 0.004 * ViewHeight(), GripPoint(),
            GripPoint() + ViewHeight() * grip_->pull, {0.9F, 0.1F, 0.1F, 1});
  mjr_render(viewport, &scene_, &context_);
}

void SceneView::Frame(const Vector& q) {
  const mjModel* model = model_;
  figure_.PoseFully(q, data_.get());
  mj_camlight(model, data_.get());
  if (figure_.travels() && !HasDiverged(q)) {
    const Point before = framing_.box().center();
    framing_.KeepUpWith(Tip(model, data_.get()), size_);
    Point::Map(camera_.lookat) += framing_.box().center() - before;
  } else if (!HasDiverged(q)) {
    framing_.IncludeMachine(model, data_.get());
  }
  floor_ = std::min(floor_, framing_.box().min().z() -
                                (figure_.travels() ? 0 : 0.08 * size_));
  if (following_) framing_.Fit(model, aspect_, camera_);
}

void SceneView::ShiftLens() {
  const double shift = LensShift(camera_);
  mjvCamera level = camera_;
  level.elevation -= shift * 180 / std::numbers::pi;
  const Eigen::Matrix3f axes = CameraAxes(level).cast<float>();
  for (mjvGLCamera& eye : scene_.camera) {
    std::copy_n(axes.col(1).data(), 3, eye.up);
    std::copy_n(axes.col(2).data(), 3, eye.forward);
    const double middle = eye.frustum_near * std::tan(shift);
    const double half = eye.frustum_top / std::cos(shift);
    eye.frustum_top = static_cast<float>(middle + half);
    eye.frustum_bottom = static_cast<float>(middle - half);
  }
}

// A floor that is only drawn must not hide a machine that flies below it.
void SceneView::KeepFloorBelow() {
  for (int geom = 0; geom < model_->ngeom; ++geom) {
    if (model_->geom_type[geom] != mjGEOM_PLANE ||
        model_->geom_bodyid[geom] != 0 || model_->geom_conaffinity[geom] != 0 ||
        AxesAt(data_->geom_xmat, geom)(2, 2) < 0.99)
      continue;
    mjtNum& height = Row<3>(model_->geom_pos, geom)[2];
    if (framing_.box().min()[2] < height - 0.1 * size_)
      height = framing_.box().min()[2] - 0.2 * size_;
  }
}

void SceneView::AddBareLinks(const mjData* data, const Color& color,
                             double width) {
  for (const BareLink& link : BareLinks(model_, data)) {
    AddLink(scene_, mjGEOM_CAPSULE, width, link.anchor, link.end, color);
    const Point axle = 1.3 * width * link.axis;
    AddLink(scene_, mjGEOM_CYLINDER, 1.7 * width, link.anchor - axle,
            link.anchor + axle, {0.7F, 0.7F, 0.7F, color[3]});
  }
}

void SceneView::AddGhost(const Vector& target) {
  figure_.Pose(target, scratch_.get());
  mjvOption shapes_only = option_;
  shapes_only.flags[mjVIS_TENDON] = 0;
  std::fill_n(shapes_only.sitegroup, mjNGROUP, 0);
  mjvPerturb none;
  mjv_defaultPerturb(&none);
  const int first = scene_.ngeom;
  mjv_addGeoms(model_, scratch_.get(), &shapes_only, &none, mjCAT_DYNAMIC,
               &scene_);
  for (mjvGeom& geom :
       std::span(scene_.geoms + first, scene_.geoms + scene_.ngeom)) {
    std::copy(kGhostColor.begin(), kGhostColor.end(), geom.rgba);
    geom.category = mjCAT_DECOR;
    // The ghost is 3 % smaller, so the machine hides it at the target.
    for (float& size : geom.size) size *= 0.97F;
  }
  AddBareLinks(scratch_.get(), kGhostColor, 0.019 * size_);
}

void SceneView::AddTrail(std::span<const Vector> trail) {
  Point later = Tip(model_, data_.get());
  for (std::size_t i = trail.size(); i-- > 0;) {
    figure_.Pose(trail[i], scratch_.get());
    const Point earlier = Tip(model_, scratch_.get());
    // A piece shorter than a pixel may not be drawn at all.
    if ((earlier - later).norm() < 0.008 * ViewHeight()) continue;
    if (mjvGeom* line = AddLink(scene_, mjGEOM_LINE, 2, earlier, later,
                                {0.75F, 0.1F, 0.35F, 1}))
      line->emission = 1;
    later = earlier;
  }
}

void SceneView::NotePeaks(const std::vector<Load>& loads) {
  for (const Load& load : loads)
    peaks_[load.kind] = std::fmax(peaks_[load.kind], load.vector.norm());
}

// An arrow's length goes with the root of its load, so a small one still shows.
void SceneView::AddLoads(const Sample& sample) {
  constexpr double kLeastShare = 1e-3;
  const std::vector<Load> loads = figure_.Loads(sample, drawn_, data_.get());
  NotePeaks(loads);
  // An arrow is moved along the line of sight, so that no shape hides it.
  const Point eye =
      Point(camera_.lookat) - camera_.distance * CameraAxes(camera_).col(2);
  const double size = std::min(size_, 0.8 * ViewHeight());
  for (Load load : loads) {
    const double share = load.vector.norm() / peaks_[load.kind];
    if (!(share > kLeastShare)) continue;
    load.vector = std::sqrt(share) * load.vector.normalized();
    if (load.kind == Load::kThrust)
      AddFlame(scene_, load.at, -0.45 * size * load.vector, 0.04 * size);
    AddArrow(scene_, load, size, eye);
  }
}

void SceneView::MoveView(mjtMouse action, double dx, double dy) {
  following_ = false;
  MoveCamera(model_, action, dx, dy, &scene_, &camera_);
}

void SceneView::ResetView() {
  following_ = true;
  Framing::Aim(model_, data_.get(), camera_);
}

double SceneView::ViewHeight() const {
  return 2 * camera_.distance *
         std::tan(model_->vis.global.fovy * std::numbers::pi / 360);
}

bool SceneView::Grab(double x, double y) {
  Point hit;
  int body =
      SelectBody(model_, data_.get(), &option_, &scene_, aspect_, x, y, hit);
  if (body <= 0 || model_->body_weldid[body] == 0) {
    // Thin or shapeless bodies are hard to hit, so a click near a centre of
    // mass counts.
    body = -1;
    double nearest = 0.05;
    for (int joint = 0; joint < model_->njnt; ++joint) {
      const Point center = PointAt(data_->xipos, model_->jnt_bodyid[joint]);
      const Point seen =
          CameraAxes(camera_).transpose() * (center - Point(camera_.lookat));
      const double height = ViewHeight() * (1 + seen[2] / camera_.distance);
      const double miss = std::hypot(seen[0] / height - (x - 0.5) * aspect_,
                                     seen[1] / height - (y - 0.5));
      if (miss >= nearest) continue;
      nearest = miss;
      body = model_->jnt_bodyid[joint];
      hit = center;
    }
    if (body < 0) return false;
  }
  grip_ = {body,
           AxesAt(data_->xmat, body).transpose() *
               (hit - PointAt(data_->xpos, body)),
           Point::Zero()};
  return true;
}

void SceneView::Pull(double dx, double dy) {
  if (grip_) grip_->pull += CameraAxes(camera_) * Point(dx, dy, 0);
}

Point SceneView::GripPoint() const {
  return PointAt(data_->xpos, grip_->body) +
         AxesAt(data_->xmat, grip_->body) * grip_->local;
}

// A drag over the height of the view pulls with the weight of the body.
Vector SceneView::PullForce() const {
  if (!grip_) return {};
  return figure_.Pull(drawn_, data_.get(), grip_->body, GripPoint(),
                      grip_->pull);
}

}  // namespace kinshape::viewer
