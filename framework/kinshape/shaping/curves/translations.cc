#include "kinshape/shaping/curves/translations.h"

#include <algorithm>
#include <optional>

#include "kinshape/model/mechanics.h"

namespace kinshape {
namespace {

// Returns how many curves determine the load along `coordinate`: 1 if it is
// constant, 2 for a line and 3 for a sinusoid. Returns nullopt for any other
// load, or if X depends on the coordinate.
std::optional<int> CurvesNeeded(Field& field, int coordinate) {
  constexpr double kSpacing = 0.83;
  double not_constant = 0;
  double not_line = 0;
  double not_sinusoid = 0;
  int tested = 0;
  for (const double reach : {1e-3, 0.3, 3.0}) {
    for (Vector q : SampleConfigurations(field.target(), 5, reach)) {
      std::array<Rates, 4> rates;
      int valid = 0;
      for (Rates& at : rates) {
        valid += field.Evaluate(q, at) ? 1 : 0;
        q[coordinate] += kSpacing;
      }
      if (valid == 0) continue;
      if (valid < 4) return std::nullopt;
      const double rounding = 1e-11 / std::min(1.0, rates[0].transversality);
      double size = field.load_scale() * rates[0].load_unit;
      for (const Rates& at : rates) {
        if ((at.slope - rates[0].slope).norm() +
                std::abs(at.growth - rates[0].growth) >
            rounding * (1 + at.slope.norm() + std::abs(at.growth))) {
          return std::nullopt;
        }
        size = std::max(size, std::abs(at.load));
      }
      const double inner = (rates[2].load - rates[1].load) / (rounding * size);
      const double outer = (rates[3].load - rates[0].load) / (rounding * size);
      const double bend = (rates[0].load - 2 * rates[1].load + rates[2].load) /
                          (rounding * size);
      not_constant = std::max(not_constant, std::abs(inner) + std::abs(outer));
      not_line =
          std::max(not_line, std::abs(bend) + std::abs(outer - 3 * inner));
      not_sinusoid = std::max(
          not_sinusoid, std::abs(outer - (1 + 2 * std::cos(kSpacing)) * inner));
      ++tested;
    }
  }
  if (tested == 0) return std::nullopt;
  if (not_constant < 1) return 1;
  if (not_line < 1) return 2;
  if (not_sinusoid < 1) return 3;
  return std::nullopt;
}

}  // namespace

Translations::Translations(Field field) : n_(field.joints()), k_(field.k()) {
  for (int i = 0; i < n_ - 1; ++i) {
    const std::optional<int> curves = CurvesNeeded(field, ActuatedIndex(i, k_));
    if (!curves || curves_ * *curves > kMaxCurves) {
      others_.push_back(ActuatedIndex(i, k_));
    } else if (*curves > 1) {
      axes_.push_back({i, *curves});
      curves_ *= *curves;
    }
  }
}

Vector Translations::Offset(int curve) const {
  constexpr double kThirdTurn = 2 * std::numbers::pi / 3;
  Vector offset = Vector::Zero(n_);
  for (const Axis& axis : axes_) {
    offset[ActuatedIndex(axis.index, k_)] =
        (curve % axis.curves) * (axis.curves == 2 ? 1 : kThirdTurn);
    curve /= axis.curves;
  }
  return offset;
}

}  // namespace kinshape
