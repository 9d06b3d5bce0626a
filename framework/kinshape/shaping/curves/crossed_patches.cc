// The idea of crossed_table.cc for three joints, of which the first is free.
// Patches over the two driven coordinates give two first integrals Z and a
// solution P', and Newton's method finds the foot, where Z is the same.
#include <cmath>
#include <utility>

#include "kinshape/shaping/curves/table.h"
#include "kinshape/shaping/sized.h"

namespace kinshape {
namespace {

class CrossedPatches final : public CurveTable {
 public:
  CrossedPatches(const Field& field, std::unique_ptr<CurveTable> crossed)
      : k_(field.k()),
        driven_{ActuatedIndex(0, k_), ActuatedIndex(1, k_)},
        target_(field.target()),
        crossed_(std::move(crossed)) {}

  Lookup Find(const Vector& q, CurvePoint& point) const override {
    constexpr double kNearEnough = 1e-11;
    if (crossed_->Find(q, point) != Lookup::kFound)
      return Lookup::kNotTabulated;
    const View<2, 3> jacobian(point.z_jacobian);
    Sized<2> step =
        (q[k_] - target_[k_]) * (ToDriven(point) * ColumnOf(jacobian, k_));
    Vector at = q;
    at[k_] = target_[k_];
    CurvePoint foot(3);
    for (int iteration = 0; iteration < 8; ++iteration) {
      for (int i = 0; i < 2; ++i) at[driven_[i]] += step[i];
      if (crossed_->Find(at, foot) != Lookup::kFound) break;
      const Sized<2, 2> to_driven = ToDriven(foot);
      step = to_driven * (View<2>(point.z) - View<2>(foot.z));
      if (!(Dot(step, step) < kNearEnough * kNearEnough)) continue;

      const Sized<2, 3> z_jacobian = to_driven * jacobian;
      point.potential -= foot.potential;
      for (int i = 0; i < 2; ++i) {
        const double slope = foot.potential_gradient[driven_[i]];
        point.z[i] = at[driven_[i]] - target_[driven_[i]] + step[i];
        point.potential -= slope * step[i];
        for (int j = 0; j < 3; ++j)
          point.potential_gradient[j] -= slope * z_jacobian(i, j);
      }
      Store(z_jacobian, point.z_jacobian);
      return Lookup::kFound;
    }
    return Lookup::kNotTabulated;
  }

  std::string method() const override { return crossed_->method(); }

 private:
  // Takes changes of Z to those of the driven coordinates.
  Sized<2, 2> ToDriven(const CurvePoint& point) const {
    const auto entry = [&](int i, int j) {
      return point.z_jacobian(i, driven_[j]);
    };
    const double scale =
        1 / (entry(0, 0) * entry(1, 1) - entry(0, 1) * entry(1, 0));
    return Sized<2, 2>::From(2, 2, [&](int i, int j) {
      return i == j ? scale * entry(1 - i, 1 - j) : -scale * entry(i, j);
    });
  }

  int k_;
  std::array<int, 2> driven_;
  Vector target_;
  std::unique_ptr<CurveTable> crossed_;
};

}  // namespace

std::unique_ptr<CurveTable> MakeCrossedPatches(const Field& field) {
  Field probe = field;
  Rates rates;
  if (field.joints() != 3 || field.grows() ||
      !probe.Evaluate(field.target(), rates))
    return nullptr;
  const int steepest =
      std::abs(rates.slope[0]) > std::abs(rates.slope[1]) ? 0 : 1;
  if (std::abs(rates.slope[steepest]) < 1e-3) return nullptr;
  // Confined, so that no curve leaves the domain between a point and its foot.
  std::unique_ptr<CurveTable> crossed = MakePatchTable(field.AlongCoordinate(
      ActuatedIndex(steepest, field.k()), /*confined=*/true));
  if (!crossed) return nullptr;
  return std::make_unique<CrossedPatches>(field, std::move(crossed));
}

}  // namespace kinshape
