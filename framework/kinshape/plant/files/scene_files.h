// From an MJCF, URDF or MJB file to MuJoCo's model of it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kinshape/plant/files/urdf.h"
#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

struct CompiledScene {
  // Its masses may have been set since it was compiled: call mj_setConst.
  ModelPointer model{nullptr, mj_deleteModel};
  std::optional<UrdfJoints> urdf = {};
  std::vector<std::string> warnings = {};
  std::string digest = {};  // Of the file, its includes and its meshes.
};

// The same machine on every version of MuJoCo, or an InputError.
CompiledScene CompileScene(const SceneSource& source);

}  // namespace kinshape
