#pragma once

#include <optional>
#include <vector>

#include "kinshape/plant/scene_model.h"
#include "link_pair.h"

namespace kinshape {

// M, V and G of a scene with their exact derivatives, which MuJoCo does not
// give. The numbers come from MuJoCo's compiled model, and the host checks the
// result against MuJoCo's dynamics. Immutable.
class Tree {
 public:
  // Throws InputError if the scene has a force that this leaves out.
  explicit Tree(const SceneModel& scene);

  // These two implement System::Evaluate and System::Coast.
  void Evaluate(const Vector& q, Terms& terms) const {
    pair_ ? pair_->Evaluate(q, terms) : Walk(q, terms);
  }
  bool Coast(const Vector& q, const Vector& p, int k,
             Coasting& coasting) const {
    return pair_ ? pair_->Coast(q, p, k, coasting)
                 : WalkCoasting(q, p, k, coasting);
  }

 private:
  struct Pose;

  // An actuator that pushes on a point of a link, and turns with it.
  struct Thruster {
    int input;
    int link;
    Vector3 position;  // From the link's anchor.
    Vector3 force;
    Vector3 torque;
  };

  // What `gravcomp` adds to a body: a force that keeps its direction.
  struct Lift {
    int link;
    Vector3 position;  // From the link's anchor.
    Vector3 force;
  };

  void Walk(const Vector& q, Terms& terms) const;
  bool WalkCoasting(const Vector& q, const Vector& p, int k,
                    Coasting& coasting) const;
  void AddLiftsAndThrusters(const Pose& pose, Terms& terms) const;

  std::vector<Link> links_;
  std::vector<Lift> lifts_;
  std::vector<Thruster> thrusters_;
  Vector3 gravity_;
  Matrix reference_input_matrix_;
  std::optional<LinkPair> pair_;  // Set if the tree is a plain two-link chain.
};

}  // namespace kinshape
