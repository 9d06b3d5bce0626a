#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace kinshape {

// A CRC-32 that shows whether a file was edited. It does not stop forgery.
class Digest {
 public:
  void Add(std::string_view bytes);
  void Add(std::span<const float> numbers);
  // A file that cannot be read counts as empty.
  void AddFile(const std::filesystem::path& path);

  std::string Text() const;

 private:
  std::uint32_t remainder_ = 0xffffffff;
};

}  // namespace kinshape
