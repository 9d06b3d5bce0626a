#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/plant/base/reduction.h"
#include "kinshape/plant/caveat.h"
#include "kinshape/sdk/system.h"

struct mjModel_;

namespace kinshape {

std::string MujocoVersion();

// The result serves as SceneSource::compiled.
std::shared_ptr<const CompiledScene> Precompile(const SceneSource& source);

struct Keyframe {
  std::string label;
  Vector q;
};

// What a drive that a scenario describes adds to a plain motor on a joint.
struct MotorChange {
  int input;
  int joint;
  double scale;  // The plain motor's input for each unit of the drive's effort.
  double damping = 0;
  double armature = 0;
};

// A compiled MJCF or URDF scene of hinges and slides, perhaps on a free joint.
// Immutable, so shared between threads.
class SceneModel {
 public:
  // Throws InputError, with the reason, for a scene of any other kind.
  explicit SceneModel(const SceneSource& source);

  // The same scene with other motors, which are then described by `inputs`.
  SceneModel With(const std::vector<MotorChange>& changes,
                  const std::vector<Input>& inputs) const;

  const mjModel_* model() const { return model_.get(); }

  // Names, units, damping and limits. No joint is marked as free.
  const SystemInfo& info() const { return info_; }

  // For a file without motors, the joint that each input drives; else empty.
  const std::vector<int>& driven_joints() const { return driven_joints_; }

  // The force on each of those for a unit of its input.
  const Vector& gears() const { return gears_; }

  // The driven joints that a URDF commands by "position", "velocity" or
  // "acceleration". Their inputs here are forces.
  const std::map<std::string, std::string>& interfaces() const {
    return interfaces_;
  }

  // The range that a URDF's ros2_control gives one of those three commands.
  Interval CommandRange(int joint, const std::string& interface) const;

  // For each of the file's hinges and slides, false if it is locked.
  const std::vector<bool>& moves() const { return moves_; }

  const Base& base() const { return base_; }
  const Couplings& couplings() const { return couplings_; }
  bool on_floor() const {
    return base_.on_floor() || !couplings_.wheels.empty();
  }
  // Whether it rolls, or stands on a pivot that holds only some of its motion.
  bool stands() const { return on_floor() || base_.corner; }
  // Null unless a design has fewer coordinates than the scene.
  const Reduction* reduction() const {
    return reduction_ ? &*reduction_ : nullptr;
  }

  // Convert between the scene's coordinates and MuJoCo's qpos.
  Vector ReadPosition(const double* qpos) const;
  void WritePosition(const Vector& q, double* qpos) const;

  // Every number that SceneSource::changes can set, as it is.
  const std::vector<SceneEdit>& numbers() const { return numbers_; }

  // Warnings of what the equations leave out of the file, and of what was
  // changed in it.
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Those of the warnings that a scenario may have answered.
  const std::vector<Caveat>& caveats() const { return caveats_; }

  std::vector<Keyframe> Keyframes() const;

  // The file's own time step, which no run here uses.
  double timestep() const;
  // Whether a joint that follows several others has damping.
  bool HasCrossDamping() const;
  bool HasAir() const;
  bool HasWind() const;

  // Returns the Coulomb friction on each of a design's coordinates. That of
  // tendons is left out.
  Vector DryFriction() const;
  // False if a flag of the file turns dry friction off.
  bool AllowsDryFriction() const;

  // A checksum that changes when one of the scene's files does.
  const std::string& digest() const { return digest_; }

  // The paths of those files.
  const std::vector<std::string>& files() const { return files_; }

 private:
  std::shared_ptr<mjModel_> model_;
  SystemInfo info_;
  std::vector<int> driven_joints_;
  Vector gears_;
  std::vector<SceneEdit> numbers_;
  std::map<std::string, std::string> interfaces_;
  std::map<int, std::map<std::string, Interval>> command_ranges_;
  std::vector<bool> moves_;
  Base base_;
  Couplings couplings_;
  std::optional<Reduction> reduction_;
  std::vector<std::string> warnings_;
  std::vector<Caveat> caveats_;
  std::string digest_;
  std::vector<std::string> files_;
};

// Says how the base is held, and which coordinates are kept.
std::string Describe(const SceneModel& scene);

}  // namespace kinshape
