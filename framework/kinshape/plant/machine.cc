#include "kinshape/math/linear_algebra.h"
#include "kinshape/plant/plant.h"
#include "kinshape/support/names.h"

namespace kinshape {

const Reduction* Machine::odometry() const {
  return scene && scene->base().kind == BaseKind::kRolling ? scene->reduction()
                                                           : nullptr;
}

void Machine::ReadRigid(const Vector& position, const Vector& velocity,
                        Vector& q, Vector& v) const {
  const Reduction& reduction = *scene->reduction();
  const Vector kept = reduction.gather.lazyProduct(position);
  const Vector unstretched = reduction.Position(kept);
  Terms terms(unreduced_system->info());
  unreduced_system->Evaluate(unstretched, terms);
  const Matrix momenta =
      reduction.spread.transpose().lazyProduct(terms.inertia);
  const Matrix rigid =
      Times(InvertPositive(momenta.lazyProduct(reduction.spread)), momenta);
  q = kept + rigid.lazyProduct(position - unstretched);
  v = rigid.lazyProduct(velocity);
}

std::vector<Coordinate> Machine::MeasuredJoints() const {
  const std::vector<Coordinate>& own = system->info().coordinates;
  if (odometry() == nullptr) return own;
  const std::vector<Coordinate>& all = scene->info().coordinates;
  std::vector<Coordinate> joints =
      Mapped(odometry()->measured, [&](int i) { return all[i]; });
  joints[0] = own[kLean];
  return joints;
}

Vector Machine::Measured(const Vector& joints) const {
  if (odometry() == nullptr) return joints;
  return Times(odometry()->ToMeasured(), joints);
}

}  // namespace kinshape
