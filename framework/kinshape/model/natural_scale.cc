#include "kinshape/model/natural_scale.h"

#include <algorithm>
#include <cmath>

namespace kinshape {
namespace {

// The size of the momentum that a unit speed of `hinge` gives the slides.
double SlideCoupling(const SystemInfo& info, const Linearization& model,
                     int hinge) {
  double coupling = 0;
  for (int i = 0; i < model.joints(); ++i) {
    if (!info.coordinates[i].is_hinge())
      coupling = std::hypot(coupling, model.inertia(i, hinge));
  }
  return coupling;
}

// The hinge that slides are compared with: the free one that they move most, or
// else the first. It is -1 if there is none.
int ReferenceHinge(const SystemInfo& info, const Linearization& model) {
  int hinge = -1;
  const auto merit = [&](int i) {
    return info.IsFree(i) ? SlideCoupling(info, model, i) : -1;
  };
  for (int i = 0; i < model.joints(); ++i) {
    if (info.coordinates[i].is_hinge() &&
        (hinge < 0 || merit(i) > merit(hinge)))
      hinge = i;
  }
  return hinge;
}

// Its square is stiffness over inertia along an annihilator. With several it is
// the geometric mean of those that have a stiffness.
double FreeFrequency(const Linearization& model, const Vector& position) {
  const Matrix forces = position.asDiagonal() *
                        Times(model.stiffness.transpose(), model.annihilators);
  const Matrix momenta =
      position.asDiagonal() * Times(model.inertia, model.annihilators);
  const Vector squares = forces.cwiseAbs().colwise().maxCoeff().cwiseQuotient(
      momenta.cwiseAbs().colwise().maxCoeff());
  double product = 1;
  int count = 0;
  for (const double square : squares) {
    if (square < 1e-6 * squares.maxCoeff()) continue;
    product *= square;
    ++count;
  }
  return std::sqrt(std::pow(product, 1.0 / count));
}

// The weight of a link shows in the stiffness where it stands or hangs, and in
// the holding force where it lies level. A weightless machine gets 1 rad/s.
double DrivenFrequency(const Linearization& model, const Vector& position) {
  const Vector holding = Times(model.input_matrix, model.holding_input);
  double energy = 0;
  for (int i = 0; i < model.joints(); ++i)
    energy += position[i] *
              std::hypot(model.stiffness(i, i) * position[i], holding[i]);
  return std::sqrt(std::max(
      1.0, energy / position.cwiseAbs2().dot(model.inertia.diagonal())));
}

}  // namespace

NaturalScale::NaturalScale(const SystemInfo& info, const Linearization& model)
    : position(Vector::Ones(model.joints())) {
  const int hinge = ReferenceHinge(info, model);
  for (int i = 0; i < model.joints() && hinge >= 0; ++i) {
    if (info.coordinates[i].is_hinge()) continue;
    // The length of the equivalent pendulum, or else the radius of gyration.
    const double gyration =
        std::sqrt(model.inertia(hinge, hinge) / model.inertia(i, i));
    const double pendulum =
        model.inertia(hinge, hinge) / SlideCoupling(info, model, hinge);
    position[i] =
        info.IsFree(hinge) && pendulum < 100 * gyration ? pendulum : gyration;
  }
  for (int i = 0; i < model.joints(); ++i) {
    if (info.coordinates[i].scale > 0) position[i] = info.coordinates[i].scale;
  }
  frequency = model.free_joints.empty() ? DrivenFrequency(model, position)
                                        : FreeFrequency(model, position);
  FitInputs(model);
}

Weights NaturalWeights(const NaturalScale& scale) {
  Weights weights;
  for (const double pace : {1.0, scale.frequency}) {
    for (const double unit : scale.position)
      weights.state.push_back(std::pow(pace * unit, -2));
  }
  for (const double unit : scale.input)
    weights.input.push_back(std::pow(unit, -2));
  return weights;
}

void NaturalScale::FitInputs(const Linearization& model) {
  const Eigen::MatrixXd reach =
      Times(PseudoInverse(model.input_matrix), model.inertia) *
      position.asDiagonal();
  input = frequency * frequency * reach.rowwise().norm();
}

}  // namespace kinshape
