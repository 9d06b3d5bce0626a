#pragma once

#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace kinshape {

// A result could not be written: the disk is full, for example.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Both throw InputError past `max_bytes`. ReadText also applies DecodeText.
std::string ReadBytes(const std::filesystem::path& path, std::size_t max_bytes);
std::string ReadText(const std::filesystem::path& path, std::size_t max_bytes);

// The file appears whole or not at all, even if the process is killed.
void WriteAtomically(const std::filesystem::path& path, std::string_view bytes);

// A temporary folder, which is removed with all that it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// A file that only ever grows by whole lines, locked against other writers.
class LineFile {
 public:
  // Opens or creates `path` and drops a last line that was cut short. Throws
  // InputError if that fails or another process holds the file.
  explicit LineFile(std::filesystem::path path);
  LineFile(const LineFile&) = delete;
  LineFile& operator=(const LineFile&) = delete;
  ~LineFile();

  bool empty() const { return size_ == 0; }

  // `lines` ends with \n. On failure none of it is kept.
  void Append(std::string_view lines);

  // Waits for the disk, which may report a failure only now.
  void Sync();

 private:
  void Truncate(std::size_t size);

  std::filesystem::path path_;
  int descriptor_ = -1;
  std::size_t size_ = 0;
};

}  // namespace kinshape
