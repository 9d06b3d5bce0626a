// Reads MuJoCo's whole state, for a loop of one's own on the model file.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kinshape/plant/plant.h"

namespace kinshape {

class StateReader {
 public:
  // `target` tells on which turn a heading is taken to be.
  StateReader(const Machine& machine, const Vector& target);

  // The sizes of qpos and qvel, which count locked joints. A base that is not
  // fixed has a free joint, or else the hinges of its pivot.
  struct Sizes {
    int qpos;
    int qvel;
  };
  const std::vector<Sizes>& sizes() const { return sizes_; }

  // Gives the controller's q and v. `qvel` may be empty, and v is then zero.
  // Returns false unless the sizes are among those above.
  bool Read(std::span<const double> qpos, std::span<const double> qvel,
            Vector& q, Vector& v) const;

  // The same, for a target that moves. A balancer's place gives its travel only
  // until it turns a corner, so from the first call on this counts its wheels.
  bool Follow(std::span<const double> qpos, std::span<const double> qvel,
              Vector& q, Vector& v);
  void StopFollowing() { slip_.reset(); }

 private:
  bool Convert(std::span<const double> qpos, std::span<const double> qvel,
               bool by_wheels, Vector& q, Vector& v) const;
  void ReadBalancer(const Vector& position, const Vector& velocity, Vector& q,
                    Vector& v) const;

  Machine machine_;
  Vector target_;

  std::vector<Sizes> sizes_;
  std::optional<Vector>
      slip_;  // What the wheels had missed at that first call.
};

}  // namespace kinshape
