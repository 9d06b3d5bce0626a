// Compiles an MJCF, URDF or MJB file into a MuJoCo model.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/plant/base/base.h"
#include "kinshape/plant/files/urdf.h"
#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

struct CompiledScene {
  // The masses may have been changed after compiling, so call mj_setConst.
  std::shared_ptr<mjModel> model = {};
  std::optional<UrdfJoints> urdf = {};
  std::vector<std::string> warnings = {};
  std::string digest = {};  // Covers the file, its includes and meshes.
  std::vector<std::string> files = {};  // The paths of those.
  // If joints are locked, whether each of the file's hinges and slides moves.
  std::vector<bool> moves = {};
  Base base = {};
};

// Returns the same dynamics on every version of MuJoCo, or throws InputError.
CompiledScene CompileScene(const SceneSource& source);

// Returns an MJCF or URDF file as one MJCF text with an element for each body.
// That is the file's own text wherever it can be. No joint is locked in it.
std::string SingleMjcf(const SceneSource& source);

}  // namespace kinshape
