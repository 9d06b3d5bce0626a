#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace kinshape {

// Bytes that a scenario may name as its `scene` for as long as they are held.
struct MemoryFile {
  // The name is `stem`, a checksum of the bytes, and `extension`.
  static std::shared_ptr<const MemoryFile> Hold(std::string bytes,
                                                std::string_view stem,
                                                std::string_view extension);
  // Returns null if no file of that name is held.
  static std::shared_ptr<const MemoryFile> Find(const std::string& name);

  std::string name;
  std::string bytes;
};

}  // namespace kinshape
