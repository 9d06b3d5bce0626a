// How every command writes its results.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "kinshape/support/files.h"

namespace kinshape {

// Throws InputError unless a file can be written in `folder`, which need not
// exist yet. It leaves nothing behind.
void RequireWritableFolder(const std::filesystem::path& folder);

// Throws InputError if another process has the file open as a LineFile.
void RequireUnlocked(const std::filesystem::path& file);

// The files that a command writes. None replaces an input, each can be checked
// before the work begins, and those of one Commit appear together or not at
// all. Only Commit changes anything on the disk.
class OutputFiles {
 public:
  // Without `overwrite`, only files that this object wrote may be replaced.
  explicit OutputFiles(bool overwrite) : overwrite_(overwrite) {}

  bool overwrite() const { return overwrite_; }

  // Adds inputs. Throws InputError if one of them was required as an output.
  void Protect(const std::vector<std::filesystem::path>& inputs);

  // Throws InputError, with the cause, unless `file` may and can be written.
  void Require(const std::filesystem::path& file);

  // These two call Require, and take effect at the next Commit.
  void Add(const std::filesystem::path& file, std::string bytes);
  void Remove(const std::filesystem::path& file);

  // Makes the folders that are missing. If it throws, the disk is as it was.
  void Commit();

 private:
  void RequireNoInput(const std::filesystem::path& file) const;
  void RequireReplaceable(const std::filesystem::path& file) const;

  bool overwrite_;
  std::vector<std::filesystem::path> inputs_;
  std::set<std::filesystem::path> required_;
  std::set<std::filesystem::path> written_;
  // A file without bytes is to be removed.
  std::map<std::filesystem::path, std::optional<std::string>> pending_;
};

}  // namespace kinshape
