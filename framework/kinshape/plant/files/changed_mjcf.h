// Writes a scene's changed numbers into its file's text.
#pragma once

#include <filesystem>
#include <string>

#include "kinshape/sdk/scene.h"

namespace kinshape {

// Returns the MJCF that stands, without changes, for `source` with its changes.
// Its paths lead from `file`. A URDF gets a motor on each driven joint. Throws
// InputError if no such text can be made, as for a compiled model.
std::string ChangedMjcf(SceneSource source, const std::filesystem::path& file);

}  // namespace kinshape
