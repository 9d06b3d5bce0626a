// A rig that is a plain mj_step loop, with 12-bit encoders.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "kinshape/fit/fitted_scenario.h"
#include "kinshape/plant/mujoco_api.h"
#include "testing/program.h"

namespace kinshape::testing {

// MuJoCo's own reading of a file.
ModelPointer StockModel(const std::filesystem::path& file);

struct MadeRig {
  // The file has two joints. It hangs at `hanging`, and `force` is a natural
  // input.
  MadeRig(const std::filesystem::path& file, Eigen::Vector2d hanging,
          double force, double frequency);

  // Moves each body's numbers by 30 %, and adds damping.
  void Perturb(int seed);
  // The text of a log of 8 s, with a row every 4 ms. With no force it swings.
  std::string Log() const;
  // The largest relative error of a joint's accelerations, at random states.
  double ErrorOf(const mjModel* fitted) const;
  // The numbers by the names that `fit` gives them.
  std::map<std::string, double> Numbers() const;

  ModelPointer model;
  Eigen::Vector2d hanging;
  double force;
  double frequency;
  int delay = 0;  // ms
  Eigen::Vector2d gain{1, 1};
  Eigen::Vector2d offset{0, 0};
  double motor = 1;
  double dead_zone = 0;
  bool logs_late = false;  // Each input is logged in the next row.
};

// Fits `scenario`, as MakeDocument takes it, and writes out.yaml. It designs
// the LQR, which takes no time.
fit::FittedScenario FitText(const Sandbox& box, const std::string& scenario,
                            const std::vector<std::string>& logs,
                            const std::vector<std::string>& settings = {});

// Throws std::out_of_range for an unknown name.
const fit::Estimate& EstimateNamed(const fit::FittedScenario& fitted,
                                   const std::string& name);

}  // namespace kinshape::testing
