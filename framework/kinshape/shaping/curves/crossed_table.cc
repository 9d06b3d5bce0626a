// When X depends on the driven coordinate alone, as for the acrobot, the curves
// are translates of one along q_k. A line table with the roles of the two
// joints exchanged then gives a first integral Z and a solution P'. With the
// foot f, the point of the true section where Z(f) = Z(q), z is f's driven
// coordinate and P = P'(q) - P'(f).
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "kinshape/math/sized.h"
#include "kinshape/shaping/curves/table.h"

namespace kinshape {
namespace {

class CrossedTable final : public CurveTable {
 public:
  CrossedTable(const Field& field, std::unique_ptr<CurveTable> crossed)
      : k_(field.k()),
        driven_(1 - k_),
        target_(field.target()),
        crossed_(std::move(crossed)) {
    CurvePoint point(2);
    OnSection(0, point);
    sign_ = std::copysign(1.0, point.z_jacobian(0, driven_));
    ends_ = {FindEnd(field, -1), FindEnd(field, 1)};
  }

  Lookup Find(const Vector& q, CurvePoint& point) const override {
    const double offset = q[driven_] - target_[driven_];
    if (!(offset > ends_[0].z && offset < ends_[1].z))
      return ends_[offset > 0 ? 1 : 0].beyond;
    if (crossed_->Find(q, point) != Lookup::kFound)
      return Lookup::kNotTabulated;
    const double level = sign_ * point.z[0];
    if (!(level > ends_[0].level && level < ends_[1].level))
      return ends_[level > 0 ? 1 : 0].beyond;

    // Newton's method for the foot, kept within a bracket.
    CurvePoint foot(2);
    double low = ends_[0].z;
    double high = ends_[1].z;
    double z = offset + (q[k_] - target_[k_]) / point.z_jacobian(0, driven_);
    double step = kInfinity;
    for (int iteration = 0;
         iteration < 100 && std::abs(step) > 1e-13 && high - low > 1e-15;
         ++iteration) {
      if (!(z >= low && z <= high)) z = (low + high) / 2;
      OnSection(z, foot);
      (sign_ * foot.z[0] < level ? low : high) = z;
      step = (point.z[0] - foot.z[0]) / foot.z_jacobian(0, driven_);
      z += step;
    }
    point.z[0] = z;
    point.z_jacobian /= foot.z_jacobian(0, driven_);
    point.potential -= foot.potential;
    point.potential_gradient -=
        foot.potential_gradient[driven_] * point.z_jacobian.row(0).transpose();
    return Lookup::kFound;
  }

  std::string method() const override { return crossed_->method(); }

 private:
  // An end of the stretch of the section over which Z is monotonic.
  struct End {
    double z;
    double level;
    Lookup beyond;
  };

  bool OnSection(double z, CurvePoint& point) const {
    Vector q = target_;
    q[driven_] += z;
    return crossed_->Find(q, point) == Lookup::kFound;
  }

  // Where Z turns, X_k vanishes and the domain ends.
  End FindEnd(Field field, double direction) const {
    CurvePoint point(2);
    End end{0, 0, Lookup::kNotTabulated};
    for (double stride = 0.05; stride > 1e-9;) {
      const bool tabulated = OnSection(end.z + direction * stride, point);
      if (tabulated && sign_ * point.z_jacobian(0, driven_) > 0) {
        end.z += direction * stride;
        end.level = sign_ * point.z[0];
        // Strides grow with distance, for a slide, until one has failed.
        if (stride >= 0.05) stride = std::max(stride, 0.005 * std::abs(end.z));
      } else {
        end.beyond = tabulated ? Lookup::kOutsideDomain : Lookup::kNotTabulated;
        stride /= 2;
      }
    }
    // No curve crosses a value of the driven coordinate at which X ends.
    Rates rates;
    if (!field.Evaluate(
            target_ + (end.z + direction * 1e-6) * Vector::Unit(2, driven_),
            rates))
      end.beyond = Lookup::kOutsideDomain;
    return end;
  }

  int k_;
  int driven_;
  Vector target_;
  std::unique_ptr<CurveTable> crossed_;
  double sign_ = 1;  // Makes Z rise along the section.
  std::array<End, 2> ends_{};
};

// The same for three joints, of which the first is free. Patches over the two
// driven coordinates give two first integrals Z and a solution P', and Newton's
// method finds the foot, where Z is the same.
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
  // Returns dq_a/dZ, where q_a are the driven coordinates.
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

std::unique_ptr<CurveTable> MakeCrossedTable(Field field) {
  Rates rates;
  // The exchange needs s constant along the curves.
  if (field.joints() > 3 || field.grows() ||
      !field.Evaluate(field.target(), rates))
    return nullptr;
  // It also needs curves that cross the section of a driven coordinate.
  const bool patches = field.joints() == 3;
  const int steepest =
      !patches || std::abs(rates.slope[0]) > std::abs(rates.slope[1]) ? 0 : 1;
  if (std::abs(rates.slope[steepest]) < 1e-3) return nullptr;
  // Patches are confined, so that no curve leaves the domain between a point
  // and its foot.
  const Field exchanged = field.AlongCoordinate(
      ActuatedIndex(steepest, field.k()), /*confined=*/patches);
  std::unique_ptr<CurveTable> crossed =
      patches ? MakePatchTable(exchanged) : MakeLineTable(exchanged);
  if (!crossed) return nullptr;
  if (patches)
    return std::make_unique<CrossedPatches>(field, std::move(crossed));
  CurvePoint point(2);
  if (crossed->Find(field.target(), point) != CurveTable::Lookup::kFound)
    return nullptr;
  return std::make_unique<CrossedTable>(field, std::move(crossed));
}

}  // namespace kinshape
