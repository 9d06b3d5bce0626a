// Reads a model's actuators as inputs. Every force limit becomes the range of
// one input.
#pragma once

#include <vector>

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

const char* ForceUnit(const Coordinate& joint);

// Throws InputError for an actuator that is no plain source of force.
std::vector<Input> ReadMotors(const mjModel* model,
                              const std::vector<Coordinate>& joints);

// Adds the limits that joints put on the sum of their actuators' forces.
// `input_matrices` are samples of G. Throws InputError for a limit that is no
// range of one input, and for limits that leave an input no room.
void AddJointForceLimits(const mjModel* model,
                         const std::vector<Matrix>& input_matrices,
                         std::vector<Input>& inputs);

// Turns off MuJoCo's clamping of controls and forces.
void RemoveForceLimits(mjModel* model);

}  // namespace kinshape
