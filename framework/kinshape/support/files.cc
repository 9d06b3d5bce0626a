#include "kinshape/support/files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::string SystemReason() { return std::generic_category().message(errno); }

std::string CannotWrite(const std::filesystem::path& path) {
  return fmt::format(
      "cannot write {}: {}; free some space or choose another --out",
      path.string(), SystemReason());
}

bool WriteAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

}  // namespace

std::string ReadBytes(const std::filesystem::path& path,
                      std::size_t max_bytes) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(path.string() + " is a folder; name a file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(fmt::format("cannot read {}: {}; check the path",
                                 path.string(), SystemReason()));
  }
  std::string bytes;
  std::array<char, 1 << 14> block{};
  while (file.read(block.data(), block.size()).gcount() > 0) {
    bytes.append(block.data(), file.gcount());
    if (bytes.size() > max_bytes) {
      throw InputError(fmt::format(
          "{} is larger than the limit of {} MiB; check that it is the right "
          "file",
          path.string(), max_bytes >> 20));
    }
  }
  return bytes;
}

std::string ReadText(const std::filesystem::path& path, std::size_t max_bytes) {
  return DecodeText(ReadBytes(path, max_bytes));
}

void WriteAtomically(const std::filesystem::path& path,
                     std::string_view bytes) {
  // Renaming onto a device or a pipe would replace it, so those are written to.
  const bool in_place = std::filesystem::is_other(path);
  const std::filesystem::path draft =
      in_place
          ? path
          : path.parent_path() /
                fmt::format(".{}.{}.part", path.filename().string(), getpid());
  const int descriptor =
      open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) throw OutputError(CannotWrite(path));
  const bool written = WriteAll(descriptor, bytes) &&
                       (in_place || (fsync(descriptor) == 0 &&
                                     rename(draft.c_str(), path.c_str()) == 0));
  const std::string failure = written ? "" : CannotWrite(path);
  close(descriptor);
  if (written) return;
  if (!in_place) unlink(draft.c_str());
  throw OutputError(failure);
}

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "kinshape-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw OutputError("cannot make " + name +
                      "; set TMPDIR to a folder that can be written");
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

LineFile::LineFile(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(
          open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw InputError(CannotWrite(path_));
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw InputError(path_.string() +
                     " is being written by another process; wait for it or "
                     "choose another --out");
  }
  off_t end = std::max<off_t>(lseek(descriptor_, 0, SEEK_END), 0);
  char last = 0;
  while (end > 0 && pread(descriptor_, &last, 1, end - 1) == 1 && last != '\n')
    --end;
  Truncate(end);
}

LineFile::~LineFile() { close(descriptor_); }

void LineFile::Append(std::string_view lines) {
  if (!WriteAll(descriptor_, lines)) {
    const std::string failure = CannotWrite(path_);
    Truncate(size_);
    throw OutputError(failure);
  }
  size_ += lines.size();
}

void LineFile::Sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL)
    throw OutputError(CannotWrite(path_));
}

void LineFile::Truncate(std::size_t size) {
  // EINVAL: not a regular file, so there is nothing to cut.
  if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0 &&
      errno != EINVAL) {
    throw OutputError(CannotWrite(path_));
  }
  size_ = size;
}

}  // namespace kinshape
