// What is drawn of a machine: its scene, or a file that only draws.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "drawing/drawing_api.h"
#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/support/formula.h"

namespace kinshape {

// A force or a torque that the inputs put on the figure.
struct Load {
  enum Kind { kForce, kThrust, kTorque };

  Kind kind;
  int body;
  Point at;
  Point vector;
};

// A figure is posed by its `place`. That holds the coordinates of its scene, or
// for a drawing those of the design.
class Figure {
 public:
  // Takes the scenario's drawing, or else its scene, or else the plugin's
  // drawing. Throws InputError for a drawing that cannot be used.
  static std::optional<Figure> Of(const Experiment& experiment);

  // It is this figure's own copy, so its looks may be changed.
  mjModel* model() const { return model_.get(); }
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Whether the machine rolls or flies, so that a camera has to go along.
  bool travels() const;

  // The place at `q` of a machine that was just at `before`, which is empty at
  // first. A log lacks a balancer's place, which is reckoned from its travel.
  Vector Place(const Vector& q, const Vector& before = {}) const;
  void Pose(const Vector& place, mjData* data) const;
  // Also finds the centres of mass, which tendons, lights and a pull need.
  void PoseFully(const Vector& place, mjData* data) const;

  // For these two, `data` must be posed fully at `place`.
  std::vector<Load> Loads(const Sample& sample, const Vector& place,
                          const mjData* data) const;
  // The design's forces for a pull on a point of a body, which is given in
  // weights of that body.
  Vector Pull(const Vector& place, const mjData* data, int body,
              const Point& at, const Point& weights) const;

 private:
  explicit Figure(Machine machine) : machine_(std::move(machine)) {}

  void Draw(SceneSource source, std::map<std::string, Expression> formulas,
            const Parameters& numbers);
  const Reduction* reduction() const;
  // The drawn joints' positions in the first column, and then their gradients.
  Eigen::MatrixXd Evaluate(const Vector& q) const;
  Eigen::VectorXd JointForces(const Vector& q, const Vector& place,
                              const Vector& effort) const;

  Machine machine_;  // Its scene is null for a drawing.
  ModelPointer model_{nullptr, mj_deleteModel};
  std::vector<int> joints_;  // Those of a drawing that move.
  std::optional<Formulas> formulas_;
  std::vector<std::string> warnings_;
};

}  // namespace kinshape
