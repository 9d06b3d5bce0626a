#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "kinshape/study/sweep.h"

namespace kinshape {

// Parts the warnings of a run within their cell of runs.csv.
inline constexpr const char* kBetweenWarnings = " | ";

// The processes that share a sweep. Every one must make the same calls.
class Cluster {
 public:
  virtual ~Cluster() = default;
  virtual int rank() const = 0;
  virtual int size() const = 0;
  // Returns the value of rank 0 to all.
  virtual std::int64_t Broadcast(std::int64_t value) = 0;
  // Returns every rank's text to rank 0, and nothing to the others.
  virtual std::vector<std::string> Gather(const std::string& text) = 0;
};

// Throws InputError on rank 0 unless all ranks have the same scenario, scene,
// plugins and versions. The others return, and must then be stopped.
void RequireSameSweep(const Sweep& sweep, Cluster& cluster);

// The first line of runs.csv.
std::string SweepHeader(const Sweep& sweep);

// Makes the runs from `begin` on, and hands their lines of runs.csv to `write`
// in order. The lines depend on neither `jobs` nor `cluster`, which may be
// null; in a cluster, rank 0 alone gives `begin` and writes. Stops early at
// Ctrl-C.
void RunSweep(const Sweep& sweep, const Workbench& workbench,
              std::int64_t begin, int jobs, Cluster* cluster,
              const std::function<void(const std::string& line)>& write);

}  // namespace kinshape
