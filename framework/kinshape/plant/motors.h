// Reads a model's actuators as inputs. Every force limit becomes the range of
// one input, or of its drive's effort.
#pragma once

#include <vector>

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

// An actuator without a name is called after its joint.
std::vector<std::string> InputNames(const mjModel* model,
                                    const std::vector<Coordinate>& joints);

// Leaves each actuator as a plain source of force, and puts the rest of it into
// the input's Drive. Throws InputError for one that no Drive describes.
std::vector<Input> ReadMotors(mjModel* model,
                              const std::vector<Coordinate>& joints);

// Adds the limits that joints put on the sum of their actuators' forces.
// `input_matrices` are samples of G. Throws InputError for a limit that is no
// range of one input, and for limits that leave an input no room.
void AddJointForceLimits(const mjModel* model,
                         const std::vector<Matrix>& input_matrices,
                         std::vector<Input>& inputs);

// A DC motor whose force has no limit is a plain motor with a damper, which is
// how it is then described. Call this once all limits are known.
void TurnBackEmfIntoDamping(mjModel* model, std::vector<Input>& inputs);

// Turns off MuJoCo's clamping of controls and forces.
void RemoveForceLimits(mjModel* model);

}  // namespace kinshape
