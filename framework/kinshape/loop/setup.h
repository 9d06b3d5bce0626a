// All that the loop is told about a run.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/model/limits.h"
#include "kinshape/plant/plant.h"
#include "kinshape/sdk/law.h"

namespace kinshape {

enum class PlantKind { kMujoco, kModel };
enum class Integrator { kRk4, kAdaptive };

// With the adaptive integrator, a law with a memory decides at every so many
// time steps.
inline constexpr std::int64_t kStepsPerDecision = 10;

struct Push {
  double time = 0;
  double duration = 0;
  Vector force;  // On the joints.
};

struct Stepping {
  double duration = 20;
  double timestep = 0.001;
  double log_period = 0.01;
  double control_period = 0;
  PlantKind plant = PlantKind::kMujoco;
  Integrator integrator = Integrator::kRk4;
  double tolerance = 1e-9;
  bool joint_limits = true;
  bool contacts = true;
  std::optional<Vector> settling_band = {};  // One for each coordinate.
  // The most by which a control period differs from the stated one.
  double jitter = 0;

  // How often the input can change.
  double InputPeriod() const;

  // The whole number of steps nearest to `time`, and back.
  std::int64_t Steps(double time) const;
  double Time(std::int64_t steps) const;
};

// A balancer's gyroscope and accelerometer. Noise is a standard deviation.
struct Imu {
  double height = 0;  // Above the axle.
  double gyro_bias = 0;
  double gyro_noise = 0;
  double accelerometer_noise = 0;
};

// How the rig differs from the ideal loop. Vectors are full size.
struct Effects {
  // These override the system's parameters.
  Parameters plant_parameters = {};
  Vector viscous_friction;
  Vector coulomb_friction;
  double friction_velocity = 0.01;
  std::optional<Vector> input_limit = {};
  double lag = 0;
  double delay = 0;
  Vector position_noise;
  Vector velocity_noise;
  Vector position_resolution;
  Vector velocity_resolution;
  std::uint64_t seed = 0;
  std::vector<Push> pushes = {};
  bool estimates_velocity = false;
  // The lowest reading of each encoder that wraps, and NaN for the others. It
  // is empty if none does.
  Vector seams = {};
  // The factor by which each actuator is stronger than the model says.
  Vector gain = {};
  // These three are empty if they are not stated.
  Vector dead_zone = {};  // To either side of zero.
  Vector position_gain = {};
  Vector position_offset = {};
  // More in which the plant differs from the model.
  std::string plant_scene = {};
  Parameters plant_constants = {};
  std::vector<SceneEdit> plant_changes = {};
  bool has_drives = false;  // Their references advance in steps.
  std::optional<Imu> imu = {};

  // Whether the controller sees a measurement, and so must be sampled.
  bool measured() const {
    return estimates_velocity || imu || has_drives || misreads() || delay > 0 ||
           seams.size() > 0 ||
           position_noise.sum() + velocity_noise.sum() > 0 ||
           position_resolution.sum() + velocity_resolution.sum() > 0;
  }
  bool has_friction() const;
  bool has_gain() const { return !gain.isOnes(0); }
  bool has_dead_zone() const { return !dead_zone.isZero(0); }
  bool misreads() const {
    return !position_gain.isOnes(0) || !position_offset.isZero(0);
  }
  bool plant_differs() const {
    return !plant_parameters.empty() || !plant_scene.empty() ||
           !plant_constants.empty() || !plant_changes.empty();
  }
  // Leaves the motors with the right sign, and the encoders true.
  void MendWiring();
};

// Whether the input is held, in place of continuous feedback.
inline bool IsSampled(const Stepping& stepping, const Effects& effects) {
  return stepping.control_period > 0 || effects.measured();
}

struct LawChange {
  double time = 0;
  std::shared_ptr<const Law> law;
};

struct RunSetup {
  std::string system_name;  // For messages.
  Machine plant;
  Limits limits;
  std::shared_ptr<const Law> law;
  std::vector<LawChange> schedule;
  Vector initial_q;
  Vector initial_v;
  Stepping stepping;
  Effects effects;
  std::vector<std::string>
      warnings;  // The summary's warnings begin with these.
  // If false, a sampled run skips the law between samples and records no Hd.
  bool tracks_energy = true;
  // Lets Simulation::SetTarget work even if the law has no memory.
  bool steerable = false;
  Machine model = {};  // What the controller reads a yielding plant with.

  // The machine, with an input for each motor.
  const SystemInfo& motors() const { return plant.WithMotors()->info(); }
  bool sampled() const { return IsSampled(stepping, effects); }
};

// Into how many parts a Runge-Kutta step has to be cut to stay stable under the
// plant's friction and damping. One, unless they are stiff.
double StableSubsteps(const RunSetup& setup);

}  // namespace kinshape
