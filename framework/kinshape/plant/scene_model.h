#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kinshape/sdk/system.h"

struct mjModel_;

namespace kinshape {

std::string MujocoVersion();

struct Keyframe {
  std::string label;
  Vector q;
};

// A compiled MJCF or URDF scene of hinges and slides with one input fewer than
// joints. Immutable, so shared between threads.
class SceneModel {
 public:
  // Throws InputError, with the reason, for a scene of any other kind.
  explicit SceneModel(const SceneSource& source);

  const mjModel_* model() const { return model_.get(); }

  // Names, units, damping and limits. `unactuated` is left unset.
  const SystemInfo& info() const { return info_; }

  // For a file without motors, the joint that each input drives; else empty.
  const std::vector<int>& driven_joints() const { return driven_joints_; }

  // Warnings of what the equations leave out of the file, and of what was
  // changed in it.
  const std::vector<std::string>& warnings() const { return warnings_; }

  std::vector<Keyframe> Keyframes() const;

  // Returns each joint's Coulomb friction. That of tendons is left out.
  Vector DryFriction() const;

  // A URDF's limits on the joints' speeds, which nothing enforces. Empty if it
  // has none.
  const std::vector<double>& speed_limits() const { return speed_limits_; }

  // A checksum that changes when one of the scene's files does.
  const std::string& digest() const { return digest_; }

  // The paths of those files.
  const std::vector<std::string>& files() const { return files_; }

 private:
  std::shared_ptr<mjModel_> model_;
  SystemInfo info_;
  std::vector<int> driven_joints_;
  std::vector<double> speed_limits_;
  std::vector<std::string> warnings_;
  std::string digest_;
  std::vector<std::string> files_;
};

}  // namespace kinshape
