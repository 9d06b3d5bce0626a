// A result folder, read into little memory.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "kinshape/experiment/results.h"
#include "report/svg.h"

namespace kinshape::report {

// What runs and sweeps have in common.
struct Folder {
  Folder(const std::filesystem::path& path, Workbench& workbench);

  bool is_sweep() const { return std::filesystem::exists(path / "runs.csv"); }

  std::filesystem::path path;
  std::string name;
  std::string scenario;  // Its text.
  Document document;
  Json summary = Json::object();  // Empty if the run was killed.

  // Absent if its plugin or scene is gone.
  std::optional<Experiment> experiment;
  std::vector<std::string> remarks;  // What is missing, and why.
};

// A quantity over time. Thinned to the least and greatest value of each
// stretch, so every peak survives.
class Series {
 public:
  Series(std::string name, std::string unit, std::size_t max_stretches)
      : name_(std::move(name)),
        unit_(std::move(unit)),
        max_stretches_(max_stretches) {}

  const std::string& name() const { return name_; }
  const std::string& unit() const { return unit_; }

  void Add(double time, double value);
  std::vector<Spot> Spots() const;

 private:
  struct Stretch {
    Spot least;
    Spot greatest;

    void Absorb(const Stretch& other);
  };

  std::string name_;
  std::string unit_;
  std::size_t max_stretches_;
  std::size_t stretch_rows_ = 1;
  std::size_t rows_ = 0;
  std::vector<Stretch> stretches_;
};

struct RunLog {
  // `detail` is an even number: about how many points each line keeps.
  RunLog(const Folder& folder, std::size_t detail);

  std::vector<Series> errors;
  std::vector<Series> velocities;
  std::vector<Series> inputs;
  std::vector<Series> energies;
  std::vector<Series> outputs;
  std::vector<Series> modes;  // One with a swing-up, and otherwise none.
  std::vector<Sample> path;   // Evenly thinned, with the first and the last.
};

}  // namespace kinshape::report
