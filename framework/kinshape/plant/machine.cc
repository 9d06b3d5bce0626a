#include "kinshape/math/linear_algebra.h"
#include "kinshape/plant/plant.h"

namespace kinshape {

const Reduction* Machine::odometry() const {
  return scene && scene->base().kind == BaseKind::kRolling ? scene->reduction()
                                                           : nullptr;
}

std::vector<Coordinate> Machine::MeasuredJoints() const {
  const std::vector<Coordinate>& own = system->info().coordinates;
  if (odometry() == nullptr) return own;
  const std::vector<Coordinate>& all = scene->info().coordinates;
  std::vector<Coordinate> joints(all.end() - std::ssize(own), all.end());
  joints[0] = own[kLean];
  return joints;
}

Vector Machine::Measured(const Vector& joints) const {
  if (odometry() == nullptr) return joints;
  return Times(odometry()->spread.bottomRows(joints.size()), joints);
}

}  // namespace kinshape
