#pragma once

#include <optional>

#include "kinshape/experiment/experiment.h"
#include "report/chart.h"

namespace kinshape::report {

// Hd of a design over a plane of states, to draw on a chart.
class EnergyPlane {
 public:
  // `axes` index the state (q, v), whose other entries are those of `through`.
  // `turns` (multiples of 2 pi) is subtracted from q. Without it, each state is
  // wrapped to the turn nearest the target, as the start of a run is.
  EnergyPlane(const Experiment& experiment, Eigen::VectorXd through,
              std::array<int, 2> axes, std::array<Interval, 2> ranges,
              std::optional<Vector> turns = {});

  void AddOutsideOfDomain(Chart& chart) const;
  void AddContours(Chart& chart) const;
  // Draws the contours of z. Needs two joints, a Vd with a Kp, and v = 0.
  void AddCharacteristics(Chart& chart) const;
  // Draws the sampled safe level of Hd, around the target only.
  void AddSafeLevel(Chart& chart) const;

 private:
  Spot SpotAt(double i, double j) const;
  Eigen::VectorXd StateAt(int i, int j) const;
  std::vector<Spot> Contour(const Eigen::ArrayXXd& values, double level) const;

  const Experiment& experiment_;
  Eigen::VectorXd through_;
  std::array<int, 2> axes_;
  std::array<Interval, 2> ranges_;
  std::optional<Vector> turns_;
  int size_;
  Eigen::ArrayXXd energy_;  // NaN outside the domain.
};

}  // namespace kinshape::report
