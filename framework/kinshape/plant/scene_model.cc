#include "kinshape/plant/scene_model.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/plant/changes.h"
#include "kinshape/plant/files/scene_files.h"
#include "kinshape/plant/forces.h"
#include "kinshape/plant/motors.h"
#include "kinshape/plant/scene_dynamics.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::vector<Coordinate> BaseCoordinates(const mjModel* model,
                                        const Base& base) {
  // With this unit of length, in metres, an aircraft that is a room's width
  // from its target tilts by a moderate angle.
  constexpr double kFlight = 2;
  std::vector<Coordinate> joints;
  for (std::string name : {"x", "y", "z", "yaw", "roll", "pitch"}) {
    if (mj_name2id(model, mjOBJ_JOINT, name.c_str()) > 0)
      name.insert(0, "base_");
    const bool slide = joints.size() < kYaw;
    joints.push_back(
        {.name = name,
         .unit = slide ? "m" : "rad",
         .scale = slide && base.kind == BaseKind::kFree ? kFlight : 0});
  }
  return joints;
}

std::vector<Coordinate> ReadJoints(const mjModel* model, const Base& base,
                                   std::vector<std::string>& warnings) {
  std::vector<Coordinate> joints;
  if (base.has_free_joint()) joints = BaseCoordinates(model, base);
  for (int j = base.has_free_joint() ? 1 : 0; j < model->njnt; ++j) {
    std::string name = NameOf(model, mjOBJ_JOINT, j);
    if (name.empty()) name = fmt::format("joint{}", j + 1);
    const int type = model->jnt_type[j];
    if (type != mjJNT_HINGE && type != mjJNT_SLIDE) {
      throw InputError(fmt::format(
          "'{}' is a {} joint, and only hinges and slides are supported; "
          "replace it by those{}",
          name, type == mjJNT_FREE ? "free" : "ball",
          type == mjJNT_FREE ? ", or use system.plugin: scene" : ""));
    }
    const bool hinge = type == mjJNT_HINGE;
    joints.push_back({.name = name,
                      .unit = hinge ? "rad" : "m",
                      .kind = hinge ? JointKind::kHinge : JointKind::kSlide});
    const mjtNum* range = Row<2>(model->jnt_range, j);
    // A limit starts to act this far before it is reached.
    const double margin = model->jnt_margin[j];
    if (IsEnabled(model, mjDSBL_CONSTRAINT | mjDSBL_LIMIT) &&
        model->jnt_limited[j])
      joints.back().range = {range[0] + margin, range[1] - margin};
    if (range[0] > range[1]) {
      warnings.push_back(fmt::format(
          "the range of '{}' has its upper end first, so it is no limit; swap "
          "the ends",
          name));
    }
  }
  if (joints.empty() || joints.size() > kMaxJoints) {
    throw InputError(fmt::format(
        "it has {} joints{}, and the limit is from 1 to {}{}", joints.size(),
        base.has_free_joint() ? " with the six of its base" : "", kMaxJoints,
        joints.empty() ? "" : "; hold some with system.locked"));
  }
  return joints;
}

std::vector<int> FindDrivenJoints(const std::vector<std::string>& names,
                                  const std::vector<Coordinate>& joints) {
  std::vector<int> driven;
  for (const std::string& name : names) {
    const int joint = PlaceOf(joints, name);
    if (joint == std::ssize(joints)) {
      throw InputError("system.actuated",
                       fmt::format("it has no joint '{}'; {}", name,
                                   Suggest(name, NamesOf(joints))));
    }
    if (std::ranges::count(driven, joint) > 0) {
      throw InputError(
          "system.actuated",
          fmt::format("'{}' is named twice; name each driven joint once",
                      name));
    }
    driven.push_back(joint);
  }
  return driven;
}

void RequireOwnMotors(const mjModel* model, const std::vector<int>& named) {
  std::vector<int> motorised(model->nu);
  for (int i = 0; i < model->nu; ++i) motorised[i] = ActuatorJoint(model, i);
  if (!named.empty() && named != motorised) {
    throw InputError("system.actuated",
                     "it has motors of its own; name only joints that have "
                     "one, in the motors' order, or remove system.actuated");
  }
}

// A file that names no drives has its wheels driven, or on a pivot all its own
// joints.
std::vector<std::string> DrivenByDefault(
    const Base& base, const std::vector<Coordinate>& joints) {
  if (base.kind == BaseKind::kRolling)
    return {joints[base.wheels[0].coordinate].name,
            joints[base.wheels[1].coordinate].name};
  if (base.kind != BaseKind::kPivot) return {};
  return NamesOf(std::vector(joints.begin() + base.coordinates, joints.end()));
}

void RequireUsableInputs(const SystemInfo& info, const Base& base) {
  const std::vector<std::string> names = NamesOf(info.coordinates);
  if (info.input_count() > kMaxJoints)
    throw InputError(
        fmt::format("it has {} motors, and the limit is {}; remove some",
                    info.input_count(), kMaxJoints));
  if (info.inputs.empty() && base.kind != BaseKind::kFixed) {
    throw InputError(
        "it has no motors; give it wheels, or in MJCF a <motor> on a <site> "
        "for each thruster");
  }
  if (info.inputs.empty()) {
    throw InputError(
        fmt::format("it has no motors; name those of {} that are driven in "
                    "system.actuated, for example --set 'system.actuated=[{}]'",
                    Join(names), names[0]));
  }
}

void ScaleMasses(const SceneSource& source, mjModel* model) {
  const int tip = model->jnt_bodyid[model->njnt - 1];
  for (int body = 1; body < model->nbody; ++body) {
    const double scale =
        source.mass_scale *
        (model->body_weldid[body] == tip ? source.tip_mass_scale : 1);
    model->body_mass[body] *= scale;
    mju_scl3(Row<3>(model->body_inertia, body),
             Row<3>(model->body_inertia, body), scale);
  }
}

void UpdateConstants(mjModel* model) {
  const mjStatistic drawn = model->stat;  // The file may have set these.
  mj_setConst(model, MakeData(model).get());
  model->stat.extent = drawn.extent;
  model->stat.meansize = drawn.meansize;
  mju_copy3(model->stat.center, drawn.center);
}

// The joints that a motor acts on directly.
std::vector<int> MotorisedJoints(const mjModel* model,
                                 std::vector<int> driven) {
  for (int i = 0; i < model->nu; ++i) {
    if (ActuatorJoint(model, i) >= 0) driven.push_back(ActuatorJoint(model, i));
  }
  return driven;
}

// Returns G at a few configurations. Throws InputError for a joint that has no
// inertia at any of them.
std::vector<Matrix> SampleInputMatrices(const SceneModel& scene) {
  const int n = scene.info().joints();
  SceneDynamics mujoco(scene, kUnconstrained);
  std::vector<Matrix> samples;
  Vector inertia = Vector::Zero(n);
  for (const Vector& q : SampleConfigurations(Vector::Zero(n), 4, 2)) {
    samples.push_back(mujoco.InputMatrix(q));
    inertia = inertia.cwiseMax(mujoco.Inertia().diagonal());
  }
  if (int joint = 0; inertia.minCoeff(&joint) < 100 * mjMINVAL) {
    throw InputError(fmt::format(
        "joint '{}' moves no mass and no inertia; give the link that it "
        "carries an <inertial> with both",
        scene.info().coordinates[joint].name));
  }
  return samples;
}

// A model has only one damping and one range for each coordinate, which a joint
// that follows several does not fit into.
void WarnOfFollowers(const Reduction& reduction, const SystemInfo& info,
                     std::vector<std::string>& warnings) {
  for (const int i : reduction.hidden) {
    const Coordinate& joint = info.coordinates[i];
    if ((reduction.spread.row(i).array() != 0).count() < 2) continue;
    if (joint.damping != 0)
      warnings.push_back(
          fmt::format("'{}' follows several joints, and the model leaves out "
                      "that its damping couples them",
                      joint.name));
    if (joint.range.bounded())
      warnings.push_back(
          fmt::format("'{}' follows several joints, so only the MuJoCo plant "
                      "keeps to its range",
                      joint.name));
  }
}

}  // namespace

std::string MujocoVersion() { return mj_versionString(); }

std::shared_ptr<const CompiledScene> Precompile(const SceneSource& source) {
  return std::make_shared<CompiledScene>(CompileScene(source));
}

SceneModel::SceneModel(const SceneSource& source) try {
  CompiledScene scene = CompileScene(source);
  model_ = std::move(scene.model);
  warnings_ = scene.warnings;
  digest_ = scene.digest;
  files_ = scene.files;
  mjModel* model = model_.get();
  base_ = scene.base;
  info_.coordinates = ReadJoints(model, base_, warnings_);
  moves_ = source.locked.empty()
               ? std::vector(info_.joints() - base_.coordinates, true)
               : scene.moves;
  numbers_ = ChangeNumbers(source.changes, info_.coordinates, model);
  info_.inputs = ReadMotors(model, info_.coordinates);
  NormaliseForces(model);
  ScaleMasses(source, model);
  UpdateConstants(model);

  UrdfJoints urdf = scene.urdf.value_or(UrdfJoints());
  if (urdf.driven.empty() && model->nu == 0)
    urdf.driven = DrivenByDefault(base_, info_.coordinates);
  const std::vector<int> named =
      FindDrivenJoints(source.actuated.empty() ? urdf.driven : source.actuated,
                       info_.coordinates);
  if (model->nu == 0) driven_joints_ = named;
  gears_.setOnes(std::ssize(driven_joints_));
  for (const int j : driven_joints_) {
    const Coordinate& joint = info_.coordinates[j];
    const UrdfJoints::Drive& drive = urdf.drives[joint.name];
    info_.inputs.push_back({joint.name, ForceUnit(joint), drive.effort});
    if (!drive.interface.empty()) interfaces_[joint.name] = drive.interface;
    command_ranges_[j] = drive.commands;
    caveats_.insert(caveats_.end(), drive.caveats.begin(), drive.caveats.end());
  }
  if (model->nu > 0) RequireOwnMotors(model, named);
  RequireUsableInputs(info_, base_);
  AddJointForceLimits(model, SampleInputMatrices(*this), info_.inputs);
  TurnBackEmfIntoDamping(model, info_.inputs);
  for (int j = 0; Coordinate & joint : info_.coordinates) {
    joint.damping = model->dof_damping[j++];
    joint.speed_limit = urdf.drives[joint.name].speed;
  }
  couplings_ =
      FindCouplings(model, info_.coordinates,
                    MotorisedJoints(model, driven_joints_), source.kept);
  if (!couplings_.wheels.empty()) UpdateConstants(model);
  if (base_.on_floor() || base_.corner || !couplings_.followers.empty())
    reduction_.emplace(base_, couplings_, info_);
  if (!couplings_.followers.empty())
    WarnOfFollowers(*reduction_, info_, warnings_);

  if (const auto names = NamesOf(info_.coordinates);
      scene.urdf && base_.kind == BaseKind::kFixed &&
      std::ranges::is_permutation(urdf.moving, names) && urdf.moving != names) {
    warnings_.push_back(fmt::format(
        "q is in the order of the URDF's tree, [{}], which is not the order of "
        "its <joint>s",
        Join(names)));
  }
  if (base_.has_free_joint() && HasAir()) {
    caveats_.push_back(
        {"the scene has air, whose drag only the MuJoCo plant applies",
         Caveat::Remedy::kIntegral,
         HasWind() ? "controller.integral offsets a steady wind" : ""});
  }
  if (HasDryFriction(model)) {
    caveats_.push_back(
        {"the scene has dry friction, which only the MuJoCo plant applies",
         Caveat::Remedy::kFrictionCompensation,
         "controller.friction compensates it on driven joints"});
  }
  for (const Caveat& caveat : caveats_) warnings_.push_back(caveat.text());
} catch (const InputError& error) {
  throw InputError(error.key().empty() ? "scene" : error.key(),
                   (source.path.empty() ? "the plugin's scene: " : "") +
                       std::string(error.what()));
}

SceneModel SceneModel::With(const std::vector<MotorChange>& changes,
                            const std::vector<Input>& inputs) const {
  SceneModel other = *this;
  other.model_ = {mj_copyModel(nullptr, model()), mj_deleteModel};
  mjModel* model = other.model_.get();
  for (const MotorChange& change : changes) {
    other.info_.inputs[change.input] = inputs[change.input];
    other.info_.coordinates[change.joint].damping =
        model->dof_damping[change.joint] += change.damping;
    model->dof_armature[change.joint] += change.armature;
    (model->nu == 0 ? other.gears_[change.input]
                    : Row<mjNGAIN>(model->actuator_gainprm, change.input)[0]) *=
        change.scale;
  }
  UpdateConstants(model);
  return other;
}

Interval SceneModel::CommandRange(int joint,
                                  const std::string& interface) const {
  const auto ranges = command_ranges_.find(joint);
  return ranges != command_ranges_.end() && ranges->second.contains(interface)
             ? ranges->second.at(interface)
             : Interval();
}

double SceneModel::timestep() const { return model_->opt.timestep; }

bool SceneModel::HasCrossDamping() const {
  return std::ranges::any_of(couplings_.followers, [&](int i) {
    return info_.coordinates[i].damping != 0 &&
           (couplings_.ratios.row(i).array() != 0).count() > 1;
  });
}

bool SceneModel::HasAir() const { return HasFluid(model()); }

bool SceneModel::HasWind() const {
  return HasAir() && !AllZero(model_->opt.wind, 3);
}

bool SceneModel::AllowsDryFriction() const {
  return IsEnabled(model(), mjDSBL_CONSTRAINT | mjDSBL_FRICTIONLOSS);
}

Vector SceneModel::DryFriction() const {
  Vector friction = Vector::Zero(info_.joints());
  if (HasDryFriction(model_.get()))
    friction = Eigen::Map<const Eigen::VectorXd>(model_->dof_frictionloss,
                                                 info_.joints());
  return reduction_ ? Times(reduction_->spread.cwiseAbs().transpose(), friction)
                    : friction;
}

Vector SceneModel::ReadPosition(const double* qpos) const {
  const int n = info_.joints();
  Vector q = Eigen::Map<const Eigen::VectorXd>(qpos + model_->nq - n, n);
  if (base_.has_free_joint()) BasePose::ReadPosition(base_, qpos, q.data());
  return q;
}

void SceneModel::WritePosition(const Vector& q, double* qpos) const {
  std::copy(q.begin(), q.end(), qpos + model_->nq - q.size());
  if (base_.has_free_joint()) BasePose(base_, q.data()).WritePosition(qpos);
}

std::string Describe(const SceneModel& scene) {
  const Couplings& couplings = scene.couplings();
  const std::vector<Coordinate>& joints = scene.info().coordinates;
  if (couplings.followers.empty()) return Describe(scene.base());
  const std::string held =
      couplings.wheels.empty()
          ? Describe(scene.base())
          : "it rolls in a plane on " +
                QuotedNames(joints,
                            Mapped(couplings.wheels, &PlanarWheel::coordinate));
  return fmt::format("{}; the coordinates [{}] are kept, and {}", held,
                     Join(NamesOf(scene.reduction()->coordinates)),
                     Describe(couplings, joints));
}

std::vector<Keyframe> SceneModel::Keyframes() const {
  std::vector<Keyframe> keyframes;
  if (stands()) return keyframes;
  keyframes.reserve(model_->nkey);
  for (int key = 0; key < model_->nkey; ++key) {
    keyframes.push_back(
        {Label(model_.get(), mjOBJ_KEY, key),
         ReadPosition(model_->key_qpos + key * std::ptrdiff_t{model_->nq})});
    if (reduction_)
      keyframes.back().q = Times(reduction_->gather, keyframes.back().q);
  }
  return keyframes;
}

}  // namespace kinshape
