// Hd is quadratic in v, so at each q the set is an ellipsoid of velocities. Its
// volume is known, and only the part that the box cuts off has to be sampled.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <boost/random/sobol.hpp>
#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/checks/basin.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

class VelocitySlices {
 public:
  VelocitySlices(const ShapingLaw& law, double level, const Vector& box)
      : controller_(law.MakeController()),
        level_(level),
        box_(box),
        n_(static_cast<int>(box.size())) {}

  // The volume of the velocities inside the box for which Hd is under the
  // level.
  double VolumeAt(const Vector& q) {
    constexpr int kDraws = 24;
    const double potential = Energy(q, Vector::Zero(n_));
    if (!(potential < level_)) return 0;
    Matrix form(n_, n_);  // Hd = potential + v' form v
    for (int i = 0; i < n_; ++i) {
      form(i, i) = Energy(q, Vector::Unit(n_, i)) - potential;
      for (int j = 0; j < i; ++j)
        form(i, j) = form(j, i) =
            (Energy(q, Vector::Unit(n_, i) + Vector::Unit(n_, j)) - potential -
             form(i, i) - form(j, j)) /
            2;
    }
    const std::optional<Matrix> axes =
        Cholesky((level_ - potential) * InvertPositive(form));
    if (!axes) return 0;
    const double ellipsoid = std::pow(std::numbers::pi, n_ / 2.0) /
                             std::tgamma(n_ / 2.0 + 1) *
                             axes->diagonal().prod();
    const double whole_box = (2 * box_).prod();
    // The smaller of the two bodies is the better one to draw from.
    int inside = 0;
    for (int draw = 0; draw < kDraws; ++draw) {
      Vector v(n_);
      if (ellipsoid < whole_box) {
        for (double& entry : v) entry = random_.Normal();
        v = Times(*axes, Vector(std::pow(random_.Uniform(0, 1), 1.0 / n_) *
                                v.normalized()));
        inside += (v.cwiseAbs() - box_).maxCoeff() <= 0 ? 1 : 0;
      } else {
        for (int i = 0; i < n_; ++i) v[i] = random_.Uniform(-box_[i], box_[i]);
        inside += potential + v.dot(Times(form, v)) < level_ ? 1 : 0;
      }
    }
    return std::min(ellipsoid, whole_box) * inside / kDraws;
  }

 private:
  double Energy(const Vector& q, const Vector& v) {
    return controller_->Evaluate(q, v, control_) ? control_.shaped_energy
                                                 : kInfinity;
  }

  std::unique_ptr<Controller> controller_;
  Control control_;
  double level_;
  Vector box_;
  int n_;
  Random random_{1};
};

struct Count {
  double volume = 0;
  int hits = 0;
  Vector reach;  // Of the hits, from the target.
};

Count CountInside(const ShapingLaw& law, const Basin& basin,
                  const StateBox& box, int samples) {
  const Eigen::Index n = box.q.size();
  VelocitySlices slices(law, basin.level, box.v);
  const auto surrounds_target = BasinTest(law, basin);
  boost::random::sobol sequence(n);
  Count count{0, 0, Vector::Zero(n)};
  for (int sample = 0; sample < samples; ++sample) {
    ThrowIfCancelled();
    Vector offset(n);
    for (int i = 0; i < n; ++i)
      offset[i] =
          box.q[i] * (std::ldexp(static_cast<double>(sequence()), -63) - 1);
    const double slice = slices.VolumeAt(law.target() + offset);
    if (!(slice > 0) ||
        !surrounds_target(law.target() + offset, Vector::Zero(n)))
      continue;
    count.volume += slice * (2 * box.q).prod() / samples;
    ++count.hits;
    count.reach = count.reach.cwiseMax(offset.cwiseAbs());
  }
  return count;
}

}  // namespace

// A set that is small in its box is sought in a smaller box round it.
double VolumeInBox(const ShapingLaw& law, const Basin& basin,
                   const StateBox& box, int samples) {
  // From four joints on, each sample costs thousands of integrated curves.
  constexpr int kManyJointsSamples = 1000;
  if (box.q.size() >= 4) samples = std::min(samples, kManyJointsSamples);
  StateBox near = box;
  Count count = CountInside(law, basin, near, samples);
  for (int zoom = 0; zoom < 12 && count.hits < samples / 20; ++zoom) {
    const Vector next =
        near.q.cwiseMin((1.5 * count.reach).cwiseMax(near.q / 3));
    if (next.prod() > near.q.prod() / 2) break;
    near.q = next;
    count = CountInside(law, basin, near, samples);
  }
  return count.volume;
}

Finding DescribeVolume(const Basin& basin, double volume, const StateBox& box) {
  const double whole = (2 * box.q).prod() * (2 * box.v).prod();
  return {
      "region_volume",
      Verdict::kPass,
      Evidence::kSampled,
      volume,
      fmt::format("volume of the states under that {} level inside the box, "
                  "which is {:.3g} % of the box",
                  Name(basin.evidence), 100 * volume / whole),
      "region"};
}

}  // namespace kinshape
