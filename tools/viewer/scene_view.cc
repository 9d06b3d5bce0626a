#include "viewer/scene_view.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "drawing/pose.h"

namespace kinshape::viewer {
namespace {

constexpr int kTrailPoints = 600;
constexpr float kFieldOfView = 25;  // Degrees. A long lens distorts little.
constexpr std::array<float, 4> kGhostColor{0.1F, 0.7F, 0.35F, 0.25F};

using GeomAxes = Eigen::Map<Eigen::Matrix<float, 3, 3, Eigen::RowMajor>>;

Eigen::Vector3f LightDirection(const mjvScene& scene) {
  for (const mjvLight& light : std::span(scene.lights, scene.nlight)) {
    if (!light.headlight) return Eigen::Vector3f(light.dir).normalized();
  }
  return -Eigen::Vector3f::UnitZ();
}

bool IsSolid(const mjvGeom& geom) {
  return geom.type >= mjGEOM_SPHERE && geom.type <= mjGEOM_MESH &&
         geom.rgba[3] > 0.5;
}

// Projects each solid that is in `scene` so far onto each plane, `lift` above
// it. Unlike a shadow map this gives exact edges, and later geoms cast no
// shadow.
void AddShadows(mjvScene& scene, double lift) {
  constexpr std::array<float, 4> kShade{0, 0, 0, 0.1F};
  const Eigen::Vector3f light = LightDirection(scene);
  const std::span geoms(scene.geoms, scene.ngeom);
  for (mjvGeom& plane : geoms) {
    const Eigen::Vector3f normal = GeomAxes(plane.mat).col(2);
    if (plane.type != mjGEOM_PLANE || normal.dot(light) > -0.1) continue;
    // The factor 0.9999 leaves some thickness, so back faces can be culled.
    const Eigen::Matrix3f flatten =
        Eigen::Matrix3f::Identity() -
        0.9999F / normal.dot(light) * light * normal.transpose();
    const Eigen::Vector3f origin(plane.pos);
    for (mjvGeom& solid : geoms) {
      const Eigen::Vector3f offset = Eigen::Vector3f(solid.pos) - origin;
      if (!IsSolid(solid) || offset.dot(normal) <= 0 ||
          scene.ngeom == scene.maxgeom)
        continue;
      mjvGeom& shadow = scene.geoms[scene.ngeom++];
      mjv_initGeom(&shadow, solid.type, nullptr, nullptr, nullptr,
                   kShade.data());
      shadow.category = mjCAT_DECOR;
      shadow.dataid = solid.dataid;
      shadow.specular = 0;
      std::copy_n(solid.size, 3, shadow.size);
      GeomAxes(shadow.mat).noalias() = flatten * GeomAxes(solid.mat);
      Eigen::Map<Eigen::Vector3f>(shadow.pos).noalias() =
          origin + flatten * offset + static_cast<float>(lift) * normal;
    }
  }
}

}  // namespace

SceneView::SceneView(const SceneModel& scene, std::span<const Sample> motion,
                     int width, int height, mjtFontScale font)
    : source_(scene),
      model_(mj_copyModel(nullptr, scene.model()), mj_deleteModel),
      data_(MakeData(model_.get())),
      scratch_(MakeData(model_.get())),
      travels_(scene.base().kind == BaseKind::kRolling ||
               scene.base().kind == BaseKind::kFree) {
  Track track(source_);
  Pose(source_, model_.get(), track.Peek(motion[0].target), data_.get());
  framing_.IncludeMachine(model_.get(), data_.get());
  size_ = 2 * framing_.radius();
  for (const Sample& sample : motion) {
    // If the run diverges, only the part before that is framed.
    if (travels_ || HasDiverged(sample.q)) break;
    for (const Vector& q : {sample.q, sample.target}) {
      Pose(source_, model_.get(), track.Peek(q), scratch_.get());
      framing_.IncludeMachine(model_.get(), scratch_.get());
    }
  }
  if (travels_) {
    framing_.KeepUpWith(Tip(model_.get(), data_.get()), size_);
  } else {
    framing_.IncludeSurroundings(model_.get(), data_.get());
  }

  // MuJoCo scales its clipping planes by the extent.
  model_->stat.extent = 3 * framing_.radius();
  model_->vis.global.offwidth = width;
  model_->vis.global.offheight = height;
  model_->vis.quality.shadowsize = 0;
  model_->vis.global.fovy = kFieldOfView;
  if (model_->nlight == 0) std::fill_n(model_->vis.headlight.ambient, 3, 0.45F);
  mjv_defaultCamera(&camera_);
  mjv_defaultOption(&option_);
  mjv_defaultScene(&scene_);
  mjv_makeScene(
      model_.get(), &scene_,
      4 * static_cast<int>(model_->ngeom + model_->nsite) + kTrailPoints + 500);
  scene_.flags[mjRND_REFLECTION] = scene_.flags[mjRND_SHADOW] = 0;
  mjr_defaultContext(&context_);
  mjr_makeContext(model_.get(), &context_, font);
  ResetView();
}

SceneView::~SceneView() {
  mjr_freeContext(&context_);
  mjv_freeScene(&scene_);
}

void SceneView::Draw(mjrRect viewport, const Sample& sample,
                     std::span<const Sample> past, Overlays shown) {
  mjModel* model = model_.get();
  aspect_ = static_cast<double>(viewport.width) / std::max(viewport.height, 1);
  KeepFloorBelow();
  // The stride is a power of two, so the points stay put as the trail grows.
  const std::size_t stride = std::bit_ceil(past.size() / kTrailPoints + 1);
  Track track(source_);
  std::vector<Vector> trail;
  for (std::size_t i = 0; i < past.size(); i += stride)
    trail.push_back(track.Next(past[i].q));
  drawn_ = track.Next(sample.q);
  Frame(drawn_);
  mjv_updateScene(model, data_.get(), &option_, nullptr, &camera_, mjCAT_ALL,
                  &scene_);
  ShiftLens();
  AddBareLinks(data_.get(), {0.2F, 0.45F, 0.8F, 1}, 0.02 * size_);
  AddShadows(scene_, 0.002 * framing_.radius());
  if (model->ntex == 0) AddBackdrop();
  if (shown.ghost) AddGhost(track.Peek(sample.target));
  if (shown.trail) AddTrail(trail);
  AddExhaust(sample.u);
  if (grip_)
    AddLink(mjGEOM_CAPSULE, 0.004 * ViewHeight(), GripPoint(),
            GripPoint() + ViewHeight() * grip_->pull, {0.9F, 0.1F, 0.1F, 1});
  mjr_render(viewport, &scene_, &context_);
}

void SceneView::Frame(const Vector& q) {
  const mjModel* model = model_.get();
  PoseWithTendons(source_, model, q, data_.get());
  mj_camlight(model, data_.get());
  if (travels_ && !HasDiverged(q)) {
    const Point before = framing_.box().center();
    framing_.KeepUpWith(Tip(model, data_.get()), size_);
    Point::Map(camera_.lookat) += framing_.box().center() - before;
  } else if (!HasDiverged(q)) {
    framing_.IncludeMachine(model, data_.get());
  }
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

mjvGeom* SceneView::AddLink(mjtGeom type, double width, const Point& from,
                            const Point& to, const Color& color) {
  if (scene_.ngeom >= scene_.maxgeom || !((to - from).norm() > 1e-9))
    return nullptr;
  mjvGeom* geom = &scene_.geoms[scene_.ngeom++];
  mjv_initGeom(geom, type, nullptr, nullptr, nullptr, color.data());
  geom->category = mjCAT_DECOR;
  Connect(geom, type, width, from, to);
  return geom;
}

// Adds a grey disc behind a scene without a sky, which would be black.
void SceneView::AddBackdrop() {
  const Point depth = 10 * model_->stat.extent * CameraAxes(camera_).col(2);
  const Point far = Point(camera_.lookat) + depth;
  if (mjvGeom* disc = AddLink(mjGEOM_CYLINDER, 5 * depth.norm(), far,
                              far + 0.01 * depth, {0.45F, 0.48F, 0.52F, 1})) {
    disc->emission = 1;
    disc->specular = 0;
  }
}

void SceneView::AddBareLinks(const mjData* data, const Color& color,
                             double width) {
  for (const BareLink& link : BareLinks(model_.get(), data)) {
    AddLink(mjGEOM_CAPSULE, width, link.anchor, link.end, color);
    const Point axle = 1.3 * width * link.axis;
    AddLink(mjGEOM_CYLINDER, 1.7 * width, link.anchor - axle,
            link.anchor + axle, {0.7F, 0.7F, 0.7F, color[3]});
  }
}

void SceneView::AddGhost(const Vector& target) {
  Pose(source_, model_.get(), target, scratch_.get());
  mjvOption shapes_only = option_;
  shapes_only.flags[mjVIS_TENDON] = 0;
  std::fill_n(shapes_only.sitegroup, mjNGROUP, 0);
  mjvPerturb none;
  mjv_defaultPerturb(&none);
  const int first = scene_.ngeom;
  mjv_addGeoms(model_.get(), scratch_.get(), &shapes_only, &none, mjCAT_DYNAMIC,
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
  Point later = Tip(model_.get(), data_.get());
  for (std::size_t i = trail.size(); i-- > 0;) {
    Pose(source_, model_.get(), trail[i], scratch_.get());
    const Point earlier = Tip(model_.get(), scratch_.get());
    // A piece shorter than a pixel may not be drawn at all.
    if ((earlier - later).norm() < 0.008 * ViewHeight()) continue;
    if (mjvGeom* line =
            AddLink(mjGEOM_LINE, 2, earlier, later, {0.75F, 0.1F, 0.35F, 1}))
      line->emission = 1;
    later = earlier;
  }
}

// Draws a flame at each site that actuators push on, with a length proportional
// to the force.
void SceneView::AddExhaust(const Vector& u) {
  for (int site = 0; site < model_->nsite; ++site) {
    Point force = Point::Zero();
    for (int i = 0; i < model_->nu; ++i) {
      if (model_->actuator_trntype[i] != mjTRN_SITE ||
          Row<2>(model_->actuator_trnid, i)[0] != site)
        continue;
      force += u[i] * Row<mjNGAIN>(model_->actuator_gainprm, i)[0] *
               AxesAt(data_->site_xmat, site) *
               Point(Row<6>(model_->actuator_gear, i));
    }
    const int root = model_->body_rootid[model_->site_bodyid[site]];
    const double weight = 9.81 * model_->body_subtreemass[root];
    const Point reach =
        -0.3 * size_ * force / std::max(weight, force.norm() / 3);
    const Point nozzle = PointAt(data_->site_xpos, site);
    for (const auto& [share, color] :
         {std::pair{1.0, Color{1, 0.4F, 0.05F, 0.6F}},
          {0.6, Color{1, 0.9F, 0.3F, 1}}}) {
      if (mjvGeom* flame = AddLink(mjGEOM_CYLINDER, 0.04 * share * size_,
                                   nozzle, nozzle + share * reach, color)) {
        flame->type = mjGEOM_ELLIPSOID;
        flame->emission = 1;
      }
    }
  }
}

void SceneView::MoveView(mjtMouse action, double dx, double dy) {
  following_ = false;
  MoveCamera(model_.get(), action, dx, dy, &scene_, &camera_);
}

void SceneView::ResetView() {
  following_ = true;
  Framing::Aim(model_.get(), data_.get(), camera_);
}

double SceneView::ViewHeight() const {
  return 2 * camera_.distance *
         std::tan(model_->vis.global.fovy * std::numbers::pi / 360);
}

bool SceneView::Grab(double x, double y) {
  Point hit;
  int body = SelectBody(model_.get(), data_.get(), &option_, &scene_, aspect_,
                        x, y, hit);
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
  Vector joint_force = Vector::Zero(model_->nv);
  if (grip_) {
    const Point force =
        9.81 * model_->body_subtreemass[model_->body_weldid[grip_->body]] *
        grip_->pull;
    const Point torque = Point::Zero();
    mj_applyFT(model_.get(), data_.get(), force.data(), torque.data(),
               GripPoint().data(), grip_->body, joint_force.data());
  }
  if (const Vector own = joint_force; source_.base().has_free_joint())
    BasePose(source_.base(), drawn_.data())
        .ReadForce(own.data(), joint_force.data());
  const Reduction* reduction = source_.reduction();
  return reduction != nullptr ? reduction->Force(drawn_, joint_force)
                              : joint_force;
}

}  // namespace kinshape::viewer
