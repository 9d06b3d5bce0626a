// How far the domain reaches.
#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/shaping/checks/checks.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

double DistanceToEdge(Controller& controller, const Vector& target,
                      const Vector& direction) {
  constexpr double kStride = std::numbers::pi / 15.5;
  Control control;
  const auto inside = [&](double distance) {
    return controller.Evaluate(target + distance * direction,
                               Vector::Zero(target.size()), control);
  };
  double low = 0;
  while (inside(low + kStride)) {
    low += kStride;
    if (low > 2 * std::numbers::pi - kStride / 2) return kInfinity;
  }
  double high = low + kStride;
  for (int halving = 0; halving < 13; ++halving) {
    const double middle = (low + high) / 2;
    (inside(middle) ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace

std::vector<Interval> DomainExtent(const Law& law) {
  const Vector& target = law.target();
  const auto controller = law.local().MakeController();
  std::vector<Interval> extent;
  for (int i = 0; i < target.size(); ++i) {
    const Vector axis = Vector::Unit(target.size(), i);
    extent.push_back({target[i] - DistanceToEdge(*controller, target, -axis),
                      target[i] + DistanceToEdge(*controller, target, axis)});
  }
  return extent;
}

Finding DescribeDomain(const Law& law, const std::vector<Interval>& extent) {
  double nearest = kInfinity;
  std::vector<std::string> bounds;
  for (int i = 0; i < std::ssize(extent); ++i) {
    if (!extent[i].bounded()) continue;
    nearest = std::min({nearest, law.target()[i] - extent[i].lower,
                        extent[i].upper - law.target()[i]});
    bounds.push_back(fmt::format("{:.4g} < {} < {:.4g}", extent[i].lower,
                                 law.system().info().coordinates[i].name,
                                 extent[i].upper));
  }
  return {"domain",
          PassIf(nearest > 1e-4),
          Evidence::kSampled,
          nearest,
          bounds.empty() ? "no edge within 2 pi of the target along any axis"
                         : "along the axes through the target, " + Join(bounds),
          "solver"};
}

}  // namespace kinshape
