// A result folder, read into little memory.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "drawing/figure.h"
#include "kinshape/experiment/results.h"
#include "report/svg.h"

namespace kinshape::report {

// Whether this is the folder of a run or of a sweep.
bool HoldsResults(const std::filesystem::path& folder);

// The files that the folders of runs and of sweeps have in common.
struct Folder {
  Folder(const std::filesystem::path& path, Workbench& workbench);

  bool is_sweep() const { return std::filesystem::exists(path / "runs.csv"); }
  bool has_own_controller() const {
    return summary.contains("law") && summary["law"] == kOwnLaw;
  }
  // Returns an empty description if there is no experiment.
  const SystemInfo& info() const {
    static const SystemInfo unknown;
    return experiment ? experiment->motors() : unknown;
  }

  // The LawCaption of its scenario, even if that cannot be designed again.
  std::string law_caption() const;

  std::filesystem::path path;
  std::string name;
  std::string scenario;  // The text of scenario.yaml.
  Document document;
  Json summary = Json::object();  // Empty if the run was killed.

  // Absent if its plugin or scene is gone.
  std::optional<Experiment> experiment;
  std::shared_ptr<const Figure> figure;  // Null if there is nothing to draw.
  std::vector<std::string> remarks;      // What is missing, and why.
};

// A quantity over time. The rows are thinned to the minimum and maximum of each
// bucket, so every peak survives.
struct Series {
  Series(std::string name, std::string unit, std::size_t max_buckets)
      : name(std::move(name)),
        unit(std::move(unit)),
        max_buckets_(max_buckets) {}

  void Add(double time, double value);
  std::vector<Spot> Spots() const;

  std::string name;
  std::string unit;

 private:
  struct Bucket {
    Spot least;
    Spot greatest;

    void Absorb(const Bucket& other);
  };

  std::size_t max_buckets_;
  std::size_t bucket_rows_ = 1;
  std::size_t rows_ = 0;
  std::vector<Bucket> buckets_;
};

struct RunLog {
  // `detail` is an even number: about how many points each line keeps.
  RunLog(const Folder& folder, std::size_t detail);

  std::vector<Series> errors;
  std::vector<Series> velocities;
  std::vector<Series> inputs;
  std::vector<Series> energies;
  std::vector<Series> outputs;
  std::vector<Series> modes;  // Empty unless the run has a swing-up.
  std::vector<Sample> path;   // Evenly thinned, keeping both ends.
};

}  // namespace kinshape::report
