// Contacts and tendon limits: what may stop a machine that its equations and
// its joints' ranges do not know of.
#pragma once

#include <memory>
#include <string>

#include "kinshape/plant/scene_model.h"

struct mjData_;

namespace kinshape {

class SceneDynamics;

// Which of a scene's constraints act. Tendons' limits go with the joints'.
struct Constraints {
  bool limits = true;
  bool contacts = true;
};

// Those that the scene could meet: "contacts", "tendon limits", both, or
// nothing.
std::string PossibleObstacles(const SceneModel& scene, Constraints constraints);

enum class ObstacleKind { kNone, kLimit, kContact };

// The first limit or contact that is active in `data`; empty if none. Its kind
// goes to `kind`, unless that is null.
std::string ActiveObstacle(const SceneModel& scene, const mjData_* data,
                           ObstacleKind* kind = nullptr);

// Each thread has its own. `scene` must outlive it.
class ObstacleFinder {
 public:
  ObstacleFinder(const SceneModel& scene, Constraints constraints);
  ~ObstacleFinder();

  // ActiveObstacle for the machine at `q`, without the joints' limits.
  std::string At(const Vector& q, ObstacleKind* kind = nullptr);

 private:
  const SceneModel& scene_;
  std::unique_ptr<SceneDynamics> dynamics_;
};

}  // namespace kinshape
