#include "kinshape/support/memory_file.h"

#include <map>
#include <mutex>
#include <utility>

#include <fmt/format.h>

#include "kinshape/support/digest.h"

namespace kinshape {
namespace {

std::mutex held_files_mutex;
std::map<std::string, std::weak_ptr<const MemoryFile>> held_files;

}  // namespace

std::shared_ptr<const MemoryFile> MemoryFile::Hold(std::string bytes,
                                                   std::string_view stem,
                                                   std::string_view extension) {
  Digest digest;
  digest.Add(bytes);
  const std::lock_guard lock(held_files_mutex);
  std::erase_if(held_files,
                [](const auto& entry) { return entry.second.expired(); });
  for (;; digest.Add("other bytes have this checksum")) {
    const std::string name =
        fmt::format("{}-{}{}", stem, digest.Text(), extension);
    std::shared_ptr<const MemoryFile> file = held_files[name].lock();
    if (file && file->bytes != bytes) continue;
    if (!file)
      file = std::make_shared<MemoryFile>(MemoryFile{name, std::move(bytes)});
    held_files[name] = file;
    return file;
  }
}

std::shared_ptr<const MemoryFile> MemoryFile::Find(const std::string& name) {
  const std::lock_guard lock(held_files_mutex);
  const auto found = held_files.find(name);
  return found == held_files.end() ? nullptr : found->second.lock();
}

}  // namespace kinshape
