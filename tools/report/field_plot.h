#pragma once

#include <optional>

#include "kinshape/experiment/experiment.h"
#include "report/chart.h"

namespace kinshape::report {

// Hd of a design over a plane of states, to draw on a chart.
class EnergyPlane {
 public:
  // `axes` index the state (q, v), whose other entries are those of `through`.
  // The target is moved by `turns`; without them each state is a start, and has
  // its own.
  EnergyPlane(const Experiment& experiment, Eigen::VectorXd through,
              std::array<int, 2> axes, std::array<Interval, 2> ranges,
              std::optional<Vector> turns = {});

  void AddOutsideOfDomain(Chart& chart) const;
  void AddContours(Chart& chart) const;
  // For two joints, a Vd with a Kp and states at rest: the contours of z.
  void AddCurvesOfX(Chart& chart) const;
  // The sampled safe level, around the target only.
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
