#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kinshape/plant/obstacles.h"
#include "kinshape/plant/scene_model.h"
#include "kinshape/sdk/finding.h"
#include "kinshape/sdk/system.h"

namespace kinshape {

struct Equations;

// A system with its scene.
struct Machine {
  std::shared_ptr<const System> system;
  std::shared_ptr<const SceneModel> scene;  // Null if it has none.
  // The system before the scene's Reduction, if it needed that, and else null.
  std::shared_ptr<const System> unreduced_system = nullptr;
  // If the motors are not independent, `system` has their net forces as its
  // inputs. This is then the same system with an input for each motor.
  std::shared_ptr<const System> motor_system = nullptr;
  Eigen::MatrixXd net_forces = {};  // It takes the motors' inputs to those.

  const std::shared_ptr<const System>& WithMotors() const {
    return motor_system ? motor_system : system;
  }
  bool stands() const { return scene && scene->stands(); }

  // Whether it has equalities, which in MuJoCo yield as a soft belt does.
  bool yields() const { return unreduced_system && !stands(); }
  // Sets `q` and `v` to the state without stretch that has the momenta of the
  // scene's. A controller that reads this does not excite the stretch.
  void ReadRigid(const Vector& position, const Vector& velocity, Vector& q,
                 Vector& v) const;

  // A balancer measures its lean and then the file's own joints, which include
  // its wheels. This is null for any other machine, which measures q itself.
  const Reduction* odometry() const;
  std::vector<Coordinate> MeasuredJoints() const;
  // What is measured at this position or velocity.
  Vector Measured(const Vector& joints) const;
};

// Each names a wheel or the pivot of a machine on a floor, or is empty.
struct Footing {
  std::string slips;
  std::string lifts;
};

// The machine under control, as its forward dynamics. The simulation owns the
// state and the integrator, so both plants are stepped by the same code and
// MuJoCo never gets to reset a state. Each run has its own.
class Plant {
 public:
  virtual ~Plant() = default;

  // The accelerations under inputs `u`, which are applied as they are, and the
  // extra joint forces `force`. Returns the power of the actuators.
  virtual double Accelerate(const Vector& q, const Vector& v, const Vector& u,
                            const Vector& force, Vector& acceleration) = 0;

  // Offers the equations of the plant's own system, already evaluated at the
  // state of the next Accelerate, so that it need not evaluate them again.
  virtual void Borrow(const Equations* /*equations*/) {}

  // A plant may have states beyond q and v, which the simulation integrates
  // too. The first gives their values for a start at `q` and `v`. The second
  // says where the next Accelerate reads them and writes their rates.
  virtual std::vector<double> OwnStates(const Vector& /*q*/,
                                        const Vector& /*v*/) {
    return {};
  }
  virtual void UseOwnStates(const double* /*states*/, double* /*rates*/) {}
  // Turns `q` and `v` into those of all the scene's joints, with these states.
  virtual void Unreduce(const double* /*states*/, Vector& /*q*/,
                        Vector& /*v*/) const {}

  virtual Footing footing() const { return {}; }  // In the last Accelerate.

  // The joint limit or contact met in the last Accelerate; empty if none.
  virtual std::string Obstruction() const = 0;

  // What the physics engine has warned of so far.
  virtual std::vector<std::string> Warnings() const { return {}; }
};

// Makes a plant from the system's own equations. It reports a joint limit that
// is passed, but does not stop there.
std::unique_ptr<Plant> MakeModelPlant(
    const std::shared_ptr<const System>& system, bool joint_limits);

std::unique_ptr<Plant> MakeMujocoPlant(const SceneModel& scene, double timestep,
                                       Constraints constraints);

// Compares MuJoCo's M, bias forces and G with the system's at random states.
// The system has the coordinates of the scene, or those of its Reduction.
Finding CheckScene(const SceneModel& scene, const System& system);

// Compares short motions of the system, from states near `target`, with those
// of its scene in MuJoCo. The scene has a free joint or a Reduction.
Finding CheckBase(const Machine& machine, const Vector& target);

}  // namespace kinshape
