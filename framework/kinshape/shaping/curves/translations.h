// If X does not depend on an actuated coordinate, the curves are translates of
// each other along it. If the load is also a line or one sinusoid in it, as it
// is for rigid bodies under gravity, P is an exact interpolation between its
// values on a few curves. So a table needs no axis for that coordinate.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "kinshape/shaping/curves/field.h"

namespace kinshape {

// Finds the coordinates of that form by sampling the field. Immutable.
class Translations {
 public:
  static constexpr int kMaxCurves = 81;
  static constexpr int kMaxAxes = 6;  // 2^7 exceeds kMaxCurves.

  explicit Translations(Field field);

  // The actuated coordinates that a table does need an axis for.
  const std::vector<int>& others() const { return others_; }

  int curves() const { return curves_; }
  // Returns the shift of q from curve 0 to `curve`.
  Vector Offset(int curve) const;

  // The interpolation weight of each curve in P, and its slope along each axis.
  struct Shares {
    std::array<double, kMaxCurves> value;
    std::array<std::array<double, kMaxCurves>, kMaxAxes> slope;
  };
  // The axes are the translations that P varies with. `index` counts among the
  // actuated coordinates.
  int axes() const { return static_cast<int>(axes_.size()); }
  int index(int axis) const { return axes_[axis].index; }

  // `offsets` has an entry for each actuated coordinate.
  void Weigh(const double* offsets, Shares& shares) const {
    shares.value[0] = 1;
    if (axes_.empty()) return;
    const auto first = axes_[0].Weights(offsets[axes_[0].index]);
    for (int i = 0; i < 3; ++i) {
      shares.value[i] = first[0][i];
      shares.slope[0][i] = first[1][i];
    }
    int count = axes_[0].curves;
    for (int a = 1; a < axes(); ++a) {
      const auto [weight, slope] = axes_[a].Weights(offsets[axes_[a].index]);
      for (int i = axes_[a].curves - 1; i >= 0; --i) {
        for (int from = 0, to = i * count; from < count; ++from, ++to) {
          for (int done = 0; done < a; ++done)
            shares.slope[done][to] = weight[i] * shares.slope[done][from];
          shares.slope[a][to] = slope[i] * shares.value[from];
          shares.value[to] = weight[i] * shares.value[from];
        }
      }
      count *= axes_[a].curves;
    }
  }

 private:
  struct Axis {
    int index;
    int curves;  // Two for a line, three for a sinusoid.

    // Returns the weights of this axis's curves at z, and their derivatives.
    std::array<std::array<double, 3>, 2> Weights(double z) const {
      if (curves == 2) return {{{1 - z, z, 0}, {-1, 1, 0}}};
      constexpr double kThird = 1.0 / 3;
      constexpr double kRoot = std::numbers::sqrt3;
      const double c = kThird * std::cos(z);
      const double s = kThird * std::sin(z);
      return {{{kThird + 2 * c, kThird - c + kRoot * s, kThird - c - kRoot * s},
               {-2 * s, s + kRoot * c, s - kRoot * c}}};
    }
  };

  int n_;
  int k_;
  std::vector<Axis> axes_;
  std::vector<int> others_;
  int curves_ = 1;
};

}  // namespace kinshape
