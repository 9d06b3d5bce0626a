// Copies a model file with all that it names, so that it opens anywhere.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace kinshape {

// Returns `file` and those that it names: includes, attached models, meshes,
// textures and height fields. A file that holds no XML names none.
std::vector<std::filesystem::path> ModelFiles(
    const std::filesystem::path& file);

struct ModelCopy {
  std::filesystem::path main;  // The place of the model's own file.
  std::map<std::filesystem::path, std::string> files;  // Bytes by their places.
  // Whether a path in a file had to be changed, as an absolute one has.
  bool edited = false;
};

// Places the files in `folder`, in the arrangement that they have now. Nothing
// is written. Throws InputError if a file cannot be read.
ModelCopy CopyModel(const std::filesystem::path& file,
                    const std::filesystem::path& folder);

// The same for a `text` that will be written to `file`. Its assets go into
// `folder` only if it would not move with the folder of `file` otherwise.
ModelCopy CopyAssets(const std::string& text, const std::filesystem::path& file,
                     const std::filesystem::path& folder);

// Whether the model still opens after `folder` is moved: all its files lie in
// there, and name each other by relative paths that stay in there.
bool MovesWith(const std::filesystem::path& file,
               const std::filesystem::path& folder);

}  // namespace kinshape
