#pragma once

#include <optional>

#include "link_pair.h"

namespace kinshape {

// M, V and G of a scene with their exact derivatives, which MuJoCo does not
// give. The numbers come from MuJoCo's compiled model, and the host checks the
// result against MuJoCo's dynamics. Immutable.
class Tree : public RigidBodies {
 public:
  explicit Tree(const SceneSource& source) : RigidBodies(source) {
    if (links.size() == 2 && info.input_count() == 1 && links[1].parent == 0 &&
        lifts.empty() && thrusters.empty())
      pair_.emplace(links[0], links[1], gravity, reference_input_matrix);
  }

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

  void Walk(const Vector& q, Terms& terms) const;
  bool WalkCoasting(const Vector& q, const Vector& p, int k,
                    Coasting& coasting) const;
  void AddLiftsAndThrusters(const Pose& pose, Terms& terms) const;

  std::optional<LinkPair> pair_;  // Set if the tree is a plain two-link chain.
};

}  // namespace kinshape
