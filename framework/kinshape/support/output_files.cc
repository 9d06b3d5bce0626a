#include "kinshape/support/output_files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <utility>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"

namespace kinshape {
namespace {

namespace fs = std::filesystem;

// Follows the links in `folder` as the system will once its missing parts are
// made, so that new/../old is known to be old.
fs::path TrueFolder(const fs::path& folder) {
  fs::path followed;
  for (const fs::path& part : fs::absolute(folder.empty() ? "." : folder)) {
    std::error_code error;
    const fs::path next = fs::weakly_canonical(followed / part, error);
    followed = error ? followed / part : next;
  }
  return followed;
}

fs::path TruePlace(const fs::path& file) {
  return TrueFolder(file.parent_path()) / file.filename();
}

fs::path NewDraftIn(const fs::path& folder) {
  static std::atomic<int> count = 0;
  return folder / fmt::format(".kinshape-{}-{}.part", getpid(), ++count);
}

// With `sync` it waits for the disk, which may report a failure only then.
std::error_code WriteThrough(const fs::path& file, std::string_view bytes,
                             bool sync) {
  std::FILE* stream = std::fopen(file.c_str(), "wbe");
  const bool written =
      stream != nullptr &&
      std::fwrite(bytes.data(), 1, bytes.size(), stream) == bytes.size() &&
      std::fflush(stream) == 0 && (!sync || fsync(fileno(stream)) == 0);
  const std::error_code error(written ? 0 : errno, std::generic_category());
  if (stream != nullptr) std::fclose(stream);
  return error;
}

std::string WriteFailure(const fs::path& path, const std::error_code& error) {
  return fmt::format(
      "cannot write {}: {}; {}choose another --out", path.string(),
      error.message(),
      error == std::errc::no_space_on_device ? "free some space or " : "");
}

// Only a trial shows a full disk, or a folder that refuses even its owner.
void TryWritingIn(fs::path folder, const fs::path& meant) {
  std::error_code ignored;
  while (folder.has_relative_path() &&
         !fs::exists(fs::symlink_status(folder, ignored)))
    folder = folder.parent_path();
  const fs::path draft = NewDraftIn(folder);
  const std::error_code error = WriteThrough(draft, "\n", false);
  fs::remove(draft, ignored);
  if (error) throw InputError(WriteFailure(meant, error));
}

// Changes of the disk, which are taken back unless they are kept.
class Transaction {
 public:
  Transaction() = default;
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() {
    std::error_code ignored;
    for (; !undo_.empty(); undo_.pop_back()) {
      const auto& [now, before] = undo_.back();
      if (before.empty()) {
        fs::remove(now, ignored);
      } else {
        fs::rename(now, before, ignored);
      }
    }
  }

  // Writes the bytes beside `file`, and returns where.
  fs::path Draft(const fs::path& file, std::string_view bytes) {
    fs::path folder;
    for (const fs::path& part : file.parent_path()) {
      std::error_code error;
      if (fs::create_directory(folder /= part, error))
        undo_.emplace_back(folder, "");
      if (error) throw OutputError(WriteFailure(file, error));
    }
    fs::path draft = undo_.emplace_back(NewDraftIn(folder), "").first;
    if (const std::error_code error = WriteThrough(draft, bytes, true))
      throw OutputError(WriteFailure(file, error));
    return draft;
  }

  void Rename(const fs::path& from, const fs::path& to, const fs::path& meant) {
    std::error_code error;
    fs::rename(from, to, error);
    if (error) throw OutputError(WriteFailure(meant, error));
    undo_.emplace_back(to, from);
  }

  void Keep() { undo_.clear(); }

 private:
  // Where something is, and where it was. The second is empty if it is new.
  std::vector<std::pair<fs::path, fs::path>> undo_;
};

}  // namespace

void RequireWritableFolder(const fs::path& folder) {
  TryWritingIn(TrueFolder(folder), folder);
}

void RequireUnlocked(const fs::path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  const bool locked =
      flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  close(descriptor);
  if (locked)
    throw InputError(file.string() +
                     " is being written by another process; wait for it or "
                     "choose another --out");
}

void OutputFiles::Protect(const std::vector<fs::path>& inputs) {
  inputs_.insert(inputs_.end(), inputs.begin(), inputs.end());
  for (const fs::path& file : required_) RequireNoInput(file);
}

void OutputFiles::RequireNoInput(const fs::path& file) const {
  const fs::path place = TruePlace(file);
  for (const fs::path& input : inputs_) {
    if (std::error_code ignored; fs::equivalent(place, input, ignored))
      throw InputError(file.string() +
                       " is an input of this command, and is never "
                       "overwritten; choose another --out");
  }
}

void OutputFiles::RequireReplaceable(const fs::path& file) const {
  std::error_code error;
  const fs::file_status status = fs::status(TruePlace(file), error);
  if (!fs::status_known(status)) throw InputError(WriteFailure(file, error));
  if (fs::is_directory(status) || !file.has_filename())
    throw InputError(file.string() + " is a folder; name a file");
  if (!fs::is_regular_file(status)) return;
  RequireNoInput(file);
  if (!overwrite_ && !written_.contains(file))
    throw InputError(file.string() +
                     " exists; choose another --out, or add --force to "
                     "overwrite it");
}

void OutputFiles::Require(const fs::path& file) {
  RequireReplaceable(file);
  const bool tried = std::ranges::any_of(required_, [&](const fs::path& other) {
    return other.parent_path() == file.parent_path();
  });
  if (!tried && !fs::is_other(file))
    TryWritingIn(TrueFolder(file.parent_path()), file);
  required_.insert(file);
}

void OutputFiles::Add(const fs::path& file, std::string bytes) {
  Require(file);
  pending_[file] = std::move(bytes);
}

void OutputFiles::Remove(const fs::path& file) {
  Require(file);
  pending_[file].reset();
}

void OutputFiles::Commit() {
  Transaction disk;
  const auto files = std::exchange(pending_, {});
  std::map<fs::path, fs::path> drafts;
  for (const auto& [file, bytes] : files) {
    if (!bytes) continue;
    // Renaming onto a device or a pipe would replace it.
    if (!fs::is_other(file)) {
      drafts[file] = disk.Draft(file, *bytes);
    } else if (const auto error = WriteThrough(file, *bytes, false)) {
      throw OutputError(WriteFailure(file, error));
    }
  }
  // All old files leave before a new one comes, so even a process that is
  // killed leaves no mixture. One file alone is replaced in a single step.
  std::vector<fs::path> old;
  for (const auto& [file, bytes] : files) {
    RequireReplaceable(file);
    if (fs::is_regular_file(file) && (files.size() > 1 || !bytes))
      disk.Rename(file, old.emplace_back(NewDraftIn(file.parent_path())), file);
  }
  for (const auto& [file, draft] : drafts) disk.Rename(draft, file, file);
  disk.Keep();
  for (const auto& [file, draft] : drafts) written_.insert(file);
  std::error_code ignored;
  for (const fs::path& file : old) fs::remove(file, ignored);
}

}  // namespace kinshape
