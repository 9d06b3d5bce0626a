// Obstacles are contacts and tendon limits. They can stop a machine, but appear
// neither in its equations nor in its joints' ranges.
#pragma once

#include <memory>
#include <string>

#include "kinshape/plant/scene_model.h"

struct mjData_;

namespace kinshape {

class SceneDynamics;

// Which of a scene's constraints act. `limits` covers joints and tendons.
struct Constraints {
  bool limits = true;
  bool contacts = true;
  bool friction = true;  // The dry friction of joints.
  bool wind = true;
};
inline constexpr Constraints kUnconstrained{false, false, false};

// Names the obstacles that the scene could meet: "contacts", "tendon limits",
// both, or "".
std::string PossibleObstacles(const SceneModel& scene, Constraints constraints);

enum class ObstacleKind { kNone, kLimit, kContact };

// Names the first limit or contact that is active in `data`, or returns "". The
// contacts that a base stands on do not count. Its kind is written to `kind`,
// unless that is null.
std::string ActiveObstacle(const SceneModel& scene, const mjData_* data,
                           ObstacleKind* kind = nullptr);

// Tests configurations for obstacles. Each thread needs its own finder.
class ObstacleFinder {
 public:
  ObstacleFinder(const SceneModel& scene, Constraints constraints);
  ~ObstacleFinder();

  // ActiveObstacle for the machine at a design's `q`, without the joints'
  // limits.
  std::string At(const Vector& q, ObstacleKind* kind = nullptr);

 private:
  std::unique_ptr<SceneDynamics> dynamics_;
};

}  // namespace kinshape
