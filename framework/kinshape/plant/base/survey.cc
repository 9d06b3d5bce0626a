#include "kinshape/plant/base/survey.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "kinshape/model/locking.h"
#include "kinshape/plant/base/couplings.h"
#include "kinshape/plant/base/rotors.h"
#include "kinshape/plant/geometry.h"

namespace kinshape {
namespace {

constexpr const char* kPivotOffer =
    "If it balances on an edge, give that edge in the body's own frame, as in "
    "--set 'system.base={point: [0, 0, -0.1], axis: [0, 1, 0]}', and leave out "
    "the axis for a corner";

// The pairs of rotors that lie apart on one level line.
std::vector<std::pair<Rotor, Rotor>> FindAxles(
    const std::vector<Rotor>& rotors) {
  std::vector<std::pair<Rotor, Rotor>> axles;
  for (std::size_t i = 0; i < rotors.size(); ++i) {
    for (std::size_t j = i + 1; j < rotors.size(); ++j) {
      const Point apart = rotors[i].center - rotors[j].center;
      const Point line = apart.normalized();
      if (apart.norm() > 1e-3 && std::abs(line.z()) < kAskew &&
          line.cross(rotors[i].axis).norm() < kAskew &&
          line.cross(rotors[j].axis).norm() < kAskew)
        axles.emplace_back(rotors[i], rotors[j]);
    }
  }
  return axles;
}

class Surveyor {
 public:
  Surveyor(const mjModel* model, const BaseChoice& choice,
           const std::vector<JointLock>& locked, bool unstated)
      : model_(model),
        data_(MakeData(model)),
        choice_(choice),
        locked_(locked),
        unstated_(unstated) {
    mj_kinematics(model_, data_.get());
    mj_comPos(model_, data_.get());
    rotors_ = FindRotors(model_, data_.get());
    // A motor's rotor that is geared to a wheel is no second wheel.
    const std::vector<Tie> ties = ReadEqualities(model_);
    std::erase_if(rotors_, [&](const Rotor& rotor) {
      return !rotor.collides && std::ranges::any_of(ties, [&](const Tie& tie) {
        return tie.ratios[model_->jnt_dofadr[rotor.joint]] != 0;
      });
    });
    axles_ = FindAxles(rotors_);
    FindRoot();
  }

  BaseSurvey Survey() {
    base_.kind = Kind();
    mount_.body = NameOf(model_, mjOBJ_BODY, base_.body);
    if (base_.kind == BaseKind::kFixed) {
      mount_.fix = floats_;
      if (!unstated_) base_.label.clear();
      return {base_, mount_, warning_};
    }
    if (base_.body == 0) {
      Refuse(
          "the machine has no root body that could be set loose, since it "
          "hangs from the world or its first body has a joint; remove this, or "
          "put all of the machine into one body with no joint");
    }
    base_.origin = base_.anchor = PointAt(data_->xpos, base_.body);
    base_.attitude = AxesAt(data_->xmat, base_.body);
    base_.coordinates = kBaseSize;
    if (base_.kind == BaseKind::kRolling) FitWheels();
    if (base_.kind == BaseKind::kPivot) FitPivot();
    mount_.set_free = base_.has_free_joint() && !floats_;
    if (base_.on_floor()) FitFloor();
    return {base_, mount_, warning_};
  }

 private:
  [[noreturn]] static void Refuse(const std::string& message) {
    throw InputError("system.base", message);
  }

  std::string JointName(int joint) const {
    return NameOf(model_, mjOBJ_JOINT, joint);
  }

  // The root is the child of the world that carries every joint.
  void FindRoot() {
    const auto joints = static_cast<int>(model_->njnt);
    const auto free =
        std::count(model_->jnt_type, model_->jnt_type + joints, mjJNT_FREE);
    floats_ = free > 0;
    int root = joints > 0          ? model_->body_rootid[model_->jnt_bodyid[0]]
               : model_->nbody > 1 ? 1
                                   : 0;
    for (int joint = 0; joint < joints; ++joint) {
      if (model_->body_rootid[model_->jnt_bodyid[joint]] != root) root = 0;
    }
    if (floats_ && root == 0) {
      const bool tied = model_->ntendon + model_->neq > 0;
      throw InputError(fmt::format(
          "it has a body with a free joint beside another that moves, and only "
          "one machine can be controlled; to keep a load, put it inside the "
          "<body> that carries it, without its free joint{}",
          tied
              ? " and its tendon or equality. A taut cable is then two crossed "
                "hinges at the cable's upper end, or one hinge in a plane"
              : ", and otherwise remove the loose body"));
    }
    if (root == 0 || (!floats_ && model_->body_jntnum[root] > 0)) return;
    base_.body = root;
    base_.label = NameOf(model_, mjOBJ_BODY, root).empty()
                      ? "the root body"
                      : Label(model_, mjOBJ_BODY, root);
  }

  double FixedMass() const {
    double mass = 0;
    for (int body = 1; body < model_->nbody; ++body)
      mass += MovingBodyOf(model_, body) == 0 ? model_->body_mass[body] : 0;
    return mass;
  }

  BaseKind Kind() {
    if (choice_.point) return BaseKind::kPivot;
    for (const BaseKind kind :
         {BaseKind::kFixed, BaseKind::kFree, BaseKind::kRolling}) {
      if (choice_.kind == Name(kind)) return kind;
    }
    const bool thrusts =
        std::count(model_->actuator_trntype,
                   model_->actuator_trntype + model_->nu, mjTRN_SITE) > 0;
    if (floats_ && thrusts) return BaseKind::kFree;

    const bool open = floats_ || (unstated_ && base_.body != 0);
    const bool guessed = floats_ || (open && !choice_.has_gains);
    if (guessed && axles_.size() == 1) return BaseKind::kRolling;
    const bool only_rotors =
        base_.body != 0 && std::ssize(rotors_) == model_->njnt;
    if (floats_ || (only_rotors && rotors_.empty()) ||
        (guessed && (only_rotors || !axles_.empty())))
      Ask();
    if (only_rotors) {
      warning_ = fmt::format(
          "{} is fixed to the world, so only its wheels turn. {}", base_.label,
          axles_.size() == 1 ? "If it rolls on them, set system.base to rolling"
                             : kPivotOffer);
    } else if (open && FixedMass() > 0) {
      warning_ = fmt::format(
          "the URDF's root, {}, is taken to be fixed to the world; say so with "
          "system.base: fixed, or give another base there",
          base_.label);
    }
    return BaseKind::kFixed;
  }

  [[noreturn]] void Ask() const {
    Refuse(fmt::format(
        "it is unclear how {} is held, since it has {}, and no free joint with "
        "thrusters; set "
        "system.base to fixed if it is bolted down, or to free if it flies. {}",
        base_.label,
        axles_.empty() ? "no two wheels on one axle"
                       : "more than two wheels on axles",
        axles_.empty() ? kPivotOffer
                       : "If it balances on two of them, hold the others with "
                         "system.locked"));
  }

  void Face(const Point& left) {
    const Point level = Point(left.x(), left.y(), 0).normalized();
    base_.axes << level.cross(Point::UnitZ()), level, Point::UnitZ();
  }

  // The joints between the base and a wheel would move the axle.
  void RefuseLegs(const Rotor& first, const Rotor& second) const {
    std::vector<std::string> legs;
    for (int joint = floats_ ? 1 : 0; joint < model_->njnt; ++joint) {
      bool carries = false;
      for (const int wheel : {first.joint, second.joint}) {
        for (int dof = model_->dof_parentid[model_->jnt_dofadr[wheel]];
             dof >= 0; dof = model_->dof_parentid[dof])
          carries = carries || model_->dof_jntid[dof] == joint;
      }
      if (carries) legs.push_back(JointName(joint));
    }
    if (legs.empty()) return;
    throw InputError(
        "system.locked",
        fmt::format("{} rolls on two wheels, but joints between it and the "
                    "wheels would move the axle; hold them with {}, or give "
                    "each a position there",
                    base_.label, LockOption(locked_, legs)) +
            (floats_ ? ""
                     : ". If it is bolted down, set system.base to fixed"));
  }

  void FitWheels() {
    if (axles_.size() != 1) {
      Refuse(fmt::format(
          "a rolling base needs exactly two balanced wheels that turn without "
          "limit on one level line, and the file draws {} such pairs; correct "
          "the file, or hold other wheels with system.locked",
          axles_.size()));
    }
    const auto& [first, second] = axles_[0];
    RefuseLegs(first, second);
    // Forwards is towards positive x, or else towards positive y.
    const Point apart = first.center - second.center;
    const double side =
        std::abs(apart.y()) >= std::abs(apart.x()) ? apart.y() : -apart.x();
    Face(side * apart);
    base_.anchor = (first.center + second.center) / 2;
    for (const Rotor& rotor : {first, second}) AddWheel(rotor);
    base_.size = (base_.wheels[0].radius + base_.wheels[1].radius) / 2;
    if (std::abs(base_.wheels[0].radius / base_.size - 1) > 0.01)
      Refuse("the two wheels differ in size; give them the same radius");
  }

  void AddWheel(const Rotor& rotor) {
    const int body = model_->jnt_bodyid[rotor.joint];
    const double radius = rotor.collides || choice_.wheel_radius == 0
                              ? rotor.radius
                              : choice_.wheel_radius;
    if (radius == 0) {
      throw InputError(
          "system.wheel_radius",
          fmt::format("{} rolls on two wheels, but the wheel '{}' has no round "
                      "shape to take its size from; give system.wheel_radius "
                      "in metres, or set system.base to fixed",
                      base_.label, JointName(rotor.joint)));
    }
    if (choice_.wheel_radius > 0 &&
        std::abs(choice_.wheel_radius / radius - 1) > 0.01) {
      throw InputError("system.wheel_radius",
                       fmt::format("the file gives the wheels a radius of "
                                   "{:.4g} m; remove this, or change the file",
                                   radius));
    }
    const Point left = base_.axes.col(1);
    base_.wheels.push_back({JointName(rotor.joint),
                            model_->jnt_dofadr[rotor.joint], body,
                            rotor.axis.dot(left) > 0 ? 1.0 : -1.0, radius,
                            left.dot(rotor.center - base_.anchor)});
    if (rotor.collides) return;
    const Eigen::Matrix3d inward = AxesAt(data_->xmat, body).transpose();
    mount_.tyres.push_back(
        {NameOf(model_, mjOBJ_BODY, body),
         inward * (rotor.center - PointAt(data_->xpos, body)),
         inward * rotor.axis, radius});
  }

  void FitPivot() {
    const Point point(choice_.point->data());
    base_.anchor += base_.attitude * point;
    base_.size =
        (PointAt(data_->subtree_com, base_.body) - base_.anchor).norm();
    base_.corner = !choice_.axis;
    if (choice_.axis) {
      const Point edge =
          base_.attitude * Point(choice_.axis->data()).normalized();
      if (!(edge.norm() > 0.5 && std::abs(edge.z()) < 0.02))
        Refuse(
            "the edge must lie level as the file draws the body; correct the "
            "axis, which is in the body's own frame");
      Face(edge);
    }
    if (floats_) return;
    mount_.pivot = point;
    const Eigen::Matrix3d local = base_.attitude.transpose() * base_.axes;
    mount_.hinges = {{"lean", local.col(1)}};
    if (base_.corner) {
      mount_.hinges = {{"yaw", local.col(2)},
                       {"roll", local.col(0)},
                       {"pitch", local.col(1)}};
    }
    base_.coordinates = static_cast<int>(mount_.hinges.size());
  }

  void FitFloor() {
    const double clearance = base_.kind == BaseKind::kRolling ? base_.size : 0;
    const auto floor = FindFloor(model_, data_.get(),
                                 base_.anchor + base_.size * Point::UnitZ());
    base_.height = floor ? *floor + clearance : base_.anchor.z();
    if (!floor) mount_.floor = base_.height - clearance;
  }

  const mjModel* model_;
  DataPointer data_;
  const BaseChoice& choice_;
  const std::vector<JointLock>& locked_;
  bool unstated_;
  bool floats_ = false;
  std::vector<Rotor> rotors_;
  std::vector<std::pair<Rotor, Rotor>> axles_;
  Base base_;
  Mount mount_;
  std::string warning_;
};

}  // namespace

BaseSurvey SurveyBase(mjModel* model, const BaseChoice& choice,
                      const std::vector<JointLock>& locked, bool unstated) {
  // The compiler's sums count the stand-in masses of massless links.
  std::copy_n(model->body_mass, model->nbody, model->body_subtreemass);
  for (auto body = model->nbody - 1; body > 0; --body)
    model->body_subtreemass[model->body_parentid[body]] +=
        model->body_subtreemass[body];
  return Surveyor(model, choice, locked, unstated).Survey();
}

}  // namespace kinshape
