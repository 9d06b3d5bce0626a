#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace kinshape {

int AllCores();

// The number of threads for slow work, and its progress callback. `progress`
// may be null, and is called by one thread at a time.
struct ParallelOptions {
  int jobs = 1;
  std::function<void(std::int64_t done, std::int64_t total)> progress = nullptr;
};

// Calls produce(index, worker) for every index in [begin, end) on `jobs`
// threads, and consume(result) one at a time in index order. Only a bounded
// number of results wait in memory. Stops early once consume returns false, and
// rethrows the first exception of either.
void ForEachInOrder(
    std::int64_t begin, std::int64_t end, int jobs,
    const std::function<std::string(std::int64_t index, int worker)>& produce,
    const std::function<bool(const std::string& result)>& consume);

// Calls work(index, worker) for every index in [0, count) on `jobs` threads.
void ForEach(std::int64_t count, int jobs,
             const std::function<void(std::int64_t index, int worker)>& work);

}  // namespace kinshape
