// The composite-rigid-body algorithm in world axes (Featherstone, Rigid Body
// Dynamics Algorithms). Joint l moves all that it carries along its twist S_l,
// so every derivative is a spatial cross product with S_l.
#include "tree.h"

#include <array>
#include <cmath>

#include <Eigen/Geometry>

#include "kinshape/plant/forces.h"
#include "kinshape/plant/scene_dynamics.h"

namespace kinshape {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

// A twist, or a wrench or momentum.
struct Spatial {
  Vector3d angular;
  Vector3d linear;

  double Dot(const Spatial& other) const {
    return angular.dot(other.angular) + linear.dot(other.linear);
  }
  Spatial Cross(const Spatial& twist) const {
    return {angular.cross(twist.angular),
            angular.cross(twist.linear) + linear.cross(twist.angular)};
  }
};

struct SpatialInertia {
  double mass;
  Vector3d moment;
  Matrix3d rotational;

  Spatial operator*(const Spatial& twist) const {
    return {rotational * twist.angular + moment.cross(twist.linear),
            mass * twist.linear - moment.cross(twist.angular)};
  }
};

Matrix3d PointInertia(double mass, const Vector3d& at) {
  return mass * (at.squaredNorm() * Matrix3d::Identity() - at * at.transpose());
}

Vector3d VectorAt(const mjtNum* array, int index) {
  return Vector3d(Row<3>(array, index));
}

Matrix3d RotationAt(const mjtNum* array, int index) {
  return Matrix3d(Row<9>(array, index)).transpose();
}

// The last joint that moves a body, or -1.
int LinkOf(const mjModel* model, int body) {
  const int weld = model->body_weldid[body];
  return model->body_jntnum[weld] == 0
             ? -1
             : model->body_jntadr[weld] + model->body_jntnum[weld] - 1;
}

}  // namespace

Tree::Tree(const SceneModel& scene) : links_(scene.info().joints()) {
  const int n = scene.info().joints();
  if (const std::string force = UnmodelledForce(scene.model()); !force.empty())
    throw InputError("scene", force);
  SceneDynamics mujoco(scene);
  const mjModel* model = mujoco.model();
  reference_input_matrix_ =
      mujoco.InputMatrix(Eigen::Map<const Eigen::VectorXd>(model->qpos0, n));
  const mjData* data = mujoco.data();
  gravity_ = Vector3d(model->opt.gravity) *
             ((model->opt.disableflags & mjDSBL_GRAVITY) != 0 ? 0 : 1);
  for (int j = 0; j < n; ++j) {
    Link& link = links_[j];
    link.parent = model->dof_parentid[j];
    link.hinge = model->jnt_type[j] == mjJNT_HINGE;
    link.axis = VectorAt(data->xaxis, j);
    link.offset = VectorAt(data->xanchor, j);
    if (link.parent >= 0) link.offset -= VectorAt(data->xanchor, link.parent);
    link.reference = model->qpos0[j];
    link.armature = model->dof_armature[j];
    link.stiffness = model->jnt_stiffness[j];
    link.spring_rest = model->qpos_spring[j];
  }
  const std::span<const mjtNum> lifted = NewerFields(model).body_gravcomp;
  for (int body = 1; body < model->nbody; ++body) {
    const int j = LinkOf(model, body);
    if (j < 0) continue;
    const double mass = model->body_mass[body];
    const Vector3d center =
        VectorAt(data->xipos, body) - VectorAt(data->xanchor, j);
    const Matrix3d axes = RotationAt(data->ximat, body);
    if (!lifted.empty() && lifted[body] != 0)
      lifts_.push_back({j, center, -lifted[body] * mass * gravity_});
    links_[j].mass += mass;
    links_[j].center += mass * center;
    links_[j].inertia += axes *
                             VectorAt(model->body_inertia, body).asDiagonal() *
                             axes.transpose() +
                         PointInertia(mass, center);
  }
  for (Link& link : links_) {
    if (link.mass > 0) link.center /= link.mass;
    link.inertia -= PointInertia(link.mass, link.center);
  }
  for (int input = 0; input < model->nu; ++input) {
    if (model->actuator_trntype[input] != mjTRN_SITE) continue;
    const int site = Row<2>(model->actuator_trnid, input)[0];
    const int j = LinkOf(model, model->site_bodyid[site]);
    if (j < 0) continue;
    const Matrix3d axes = Row<mjNGAIN>(model->actuator_gainprm, input)[0] *
                          RotationAt(data->site_xmat, site);
    const mjtNum* gear = Row<6>(model->actuator_gear, input);
    thrusters_.push_back(
        {input, j, VectorAt(data->site_xpos, site) - VectorAt(data->xanchor, j),
         axes * VectorAt(gear, 0), axes * VectorAt(gear, 1)});
  }
  if (n == 2 && links_[1].parent == 0 && lifts_.empty() && thrusters_.empty())
    pair_.emplace(links_[0], links_[1], gravity_, reference_input_matrix_);
}

void Tree::Evaluate(const Vector& q, Terms& terms) const {
  if (pair_) return pair_->Evaluate(q, terms);
  const int n = static_cast<int>(links_.size());
  std::array<Matrix3d, kMaxJoints> turn;
  std::array<Vector3d, kMaxJoints> anchor;
  if (n < 1) return;  // Never, but GCC cannot tell that anchors are then set.
  std::array<Spatial, kMaxJoints> twist;
  std::array<SpatialInertia, kMaxJoints> carried;
  for (int j = 0; j < n; ++j) {
    const Link& link = links_[j];
    const double travel = q[j] - link.reference;
    turn[j] = link.hinge
                  ? Eigen::AngleAxisd(travel, link.axis).toRotationMatrix()
                  : Matrix3d::Identity();
    anchor[j] = link.offset + (link.hinge ? 0 : travel) * link.axis;
    if (link.parent < 0) continue;
    anchor[j] = anchor[link.parent] + turn[link.parent] * anchor[j];
    turn[j] = turn[link.parent] * turn[j];
  }
  // Moments are taken about a point of the machine, so that a long travel costs
  // no digits.
  const Vector3d origin = anchor[n - 1];
  terms.potential = 0;
  for (int j = 0; j < n; ++j) {
    const Link& link = links_[j];
    const Vector3d axis = turn[j] * link.axis;
    anchor[j] -= origin;
    twist[j] = link.hinge ? Spatial{axis, anchor[j].cross(axis)}
                          : Spatial{Vector3d::Zero(), axis};
    const Vector3d center = anchor[j] + turn[j] * link.center;
    carried[j] = {link.mass, link.mass * center,
                  turn[j] * link.inertia * turn[j].transpose() +
                      PointInertia(link.mass, center)};
    const double stretch = q[j] - link.spring_rest;
    terms.potential += 0.5 * link.stiffness * stretch * stretch -
                       link.mass * gravity_.dot(center + origin);
    terms.potential_gradient[j] = link.stiffness * stretch;
    terms.inertia_gradient[j].setZero();
  }
  terms.inertia.setZero();

  for (int l = n - 1; l >= 0; --l) {
    // The joints from l to the root, and the momentum that each gives to what l
    // carries.
    std::array<int, kMaxJoints> chain;
    std::array<Spatial, kMaxJoints> momentum;
    int depth = 0;
    for (int j = l; j >= 0; j = links_[j].parent, ++depth) {
      chain[depth] = j;
      momentum[depth] = carried[l] * twist[j];
      terms.inertia(j, l) = terms.inertia(l, j) = twist[j].Dot(momentum[0]);
    }
    terms.inertia(l, l) += links_[l].armature;
    terms.potential_gradient[l] -= gravity_.dot(momentum[0].linear);
    for (int upper = 1; upper < depth; ++upper) {
      const int i = chain[upper];
      const Spatial change = twist[i].Cross(twist[l]);
      for (int other = 0; other < depth; ++other) {
        const double slope = change.Dot(momentum[other]);
        terms.inertia_gradient[l](i, chain[other]) += slope;
        terms.inertia_gradient[l](chain[other], i) += slope;
      }
      for (int between = 1; between < upper; ++between) {
        Matrix& gradient = terms.inertia_gradient[chain[between]];
        gradient(i, l) = gradient(l, i) =
            twist[i].Cross(twist[chain[between]]).Dot(momentum[0]);
      }
    }
    if (const int parent = links_[l].parent; parent >= 0) {
      carried[parent].mass += carried[l].mass;
      carried[parent].moment += carried[l].moment;
      carried[parent].rotational += carried[l].rotational;
    }
  }

  for (const Lift& lift : lifts_) {
    const Vector3d at = anchor[lift.link] + turn[lift.link] * lift.position;
    terms.potential -= lift.force.dot(at + origin);
    for (int j = lift.link; j >= 0; j = links_[j].parent)
      terms.potential_gradient[j] -=
          twist[j].Dot({at.cross(lift.force), lift.force});
  }

  terms.input_matrix = reference_input_matrix_;
  for (const Thruster& thruster : thrusters_) {
    const Matrix3d& axes = turn[thruster.link];
    const Vector3d force = axes * thruster.force;
    const Spatial wrench{
        axes * thruster.torque +
            (anchor[thruster.link] + axes * thruster.position).cross(force),
        force};
    for (int j = thruster.link; j >= 0; j = links_[j].parent)
      terms.input_matrix(j, thruster.input) = twist[j].Dot(wrench);
  }
}

}  // namespace kinshape
