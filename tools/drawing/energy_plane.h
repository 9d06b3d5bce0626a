#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "drawing/axis.h"
#include "kinshape/experiment/experiment.h"
#include "kinshape/loop/simulation.h"

namespace kinshape {

// Hd of the first design, over a plane of states. In the lines that it gives, a
// spot of NaNs is a break.
class EnergyPlane {
 public:
  struct Contour {
    double level;
    std::vector<Spot> line;
  };

  // `axes` index the state (q, v), whose other entries are those of `through`.
  // `turns` (multiples of 2 pi) is subtracted from q. Without it, each state is
  // wrapped to the turn nearest the target, as the start of a run is.
  EnergyPlane(Experiment experiment, Eigen::VectorXd through,
              std::array<int, 2> axes, std::array<Interval, 2> ranges,
              std::optional<Vector> turns = {});

  // The plane of two joints at rest, where Hd is Vd, or of a single joint and
  // its velocity. It holds the motion and all of the basin's contour.
  static EnergyPlane AroundTarget(const Experiment& experiment,
                                  const std::optional<Basin>& basin,
                                  std::span<const Sample> motion,
                                  const Vector& turns);

  // A part of such a plane that holds the motion and the contour at its first
  // Hd. Returns nullopt unless that is much smaller.
  std::optional<EnergyPlane> CloseUp(std::span<const Sample> motion) const;

  const std::array<int, 2>& axes() const { return axes_; }
  const std::array<Interval, 2>& ranges() const { return ranges_; }

  // Each pair of spots gives the opposite corners of a box.
  std::vector<Spot> OutsideOfDomain() const;
  std::vector<Spot> LineAt(double level) const { return Line(energy_, level); }
  // About nine contours at round levels, from the lowest up.
  std::vector<Contour> Contours() const;
  // The contours of z. Needs two joints, a Vd with a Kp, and v = 0.
  std::vector<Contour> Characteristics() const;
  // The contour at the basin's level, around the target only.
  std::vector<Spot> SafeLine(const Basin& basin) const;

 private:
  Spot SpotAt(double i, double j) const;
  Eigen::VectorXd StateAt(int i, int j) const;
  std::vector<Spot> Line(const Eigen::ArrayXXd& values, double level) const;

  Experiment experiment_;
  Eigen::VectorXd through_;
  std::array<int, 2> axes_;
  std::array<Interval, 2> ranges_;
  std::optional<Vector> turns_;
  int size_;
  Eigen::ArrayXXd energy_;  // NaN outside the domain.
};

// Says what the level is, and whether it is proved.
std::string SafeLevelLabel(const Basin& basin);

}  // namespace kinshape
