// Joints that move in a fixed ratio, through gears, a belt or a wheel that
// rolls.
#pragma once

#include <string>
#include <vector>

#include "kinshape/sdk/system.h"

struct mjModel_;

namespace kinshape {

// A linear constraint on a scene's coordinates: ratios . q = level.
struct Tie {
  std::string label;
  Eigen::VectorXd ratios;
  double level = 0;
};

// The model's active equalities. Throws InputError, with its name, for one that
// is no fixed ratio.
std::vector<Tie> ReadEqualities(const mjModel_* model);

// A wheel on a floor, under a body that slides in a vertical plane.
struct PlanarWheel {
  int coordinate;
  int body;
  double travel;  // How far it rolls for each radian of its joint.
  Tie slip;       // Its `ratios` give the speed at which the tyre slides.
  Tie height;
};

struct Couplings {
  // The coordinates that follow from the others, which are kept.
  std::vector<int> followers;
  // All coordinates are offsets + ratios q. A follower's column is zero.
  Matrix ratios;
  Vector offsets;
  std::vector<PlanarWheel> wheels;
};

// Keeps the joints that are `wanted` if it can, and otherwise those that say
// most of the machine: links before slides, and slides before rotors. The hinge
// that carries a planar wheel is moved to that wheel's axle, which changes no
// motion.
Couplings FindCouplings(mjModel_* model, const std::vector<Coordinate>& joints,
                        const std::vector<int>& driven,
                        const std::vector<std::string>& wanted);

// Gives each follower as a formula in the joints that are kept.
std::string Describe(const Couplings& couplings,
                     const std::vector<Coordinate>& joints);

}  // namespace kinshape
