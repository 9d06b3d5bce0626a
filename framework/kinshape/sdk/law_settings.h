// The numbers that a scenario gives a law, or that are designed for it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/sdk/solver.h"

namespace kinshape {

// The diagonals of Q and R in the cost x'Qx + u'Ru. `state` has the positions,
// then the velocities.
struct Weights {
  std::vector<double> state;
  std::vector<double> input;

  Eigen::MatrixXd StateMatrix() const;
  Eigen::MatrixXd InputMatrix() const;
};

struct SolverChoice {
  std::string plugin = {};  // Empty until one is chosen.
  Parameters parameters = {};
  bool tabulate = true;
  std::optional<TypedDesign> typed = {};
  bool named = false;  // The scenario names it, so no other may be chosen.
  // The relative residual that the rounding of printed numbers explains.
  std::optional<double> rounding = {};
  bool draft = false;  // As in Problem.
};

// Md is given either by the arrow (a, b, schur) or as `md`.
struct DesignParameters {
  std::optional<Vector> a = {};
  std::optional<Vector> b = {};
  std::optional<double> schur = {};  // At the target.
  std::string schur_formula = {};    // Empty if s is constant on the section.
  std::optional<Matrix> md = {};
  std::optional<Matrix> kp = {};
  std::optional<Matrix> kv = {};

  bool has_inertia() const { return md || (a && b && schur); }
  bool complete() const { return has_inertia() && kp && kv; }

  // W at the target. Needs has_inertia().
  Matrix InverseInertia(int k) const;
};

struct LawSettings {
  Parameters parameters = {};  // Those that the law's plugin declares.
  std::optional<Weights> weights = {};
  // Whether an LQR is designed for the control period.
  std::optional<bool> discrete = {};

  // The rest are energy shaping's, which has keys of its own in a scenario.
  SolverChoice solver = {};
  DesignParameters numbers = {};
  // A linear gain on (q - target, v) that is added to a shaping law.
  std::optional<Eigen::MatrixXd> correction = {};
};

}  // namespace kinshape
