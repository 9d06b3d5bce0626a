#include "kinshape/model/feedback.h"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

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

Eigen::MatrixXd MeasuredGain(const Law& law) {
  constexpr double kLawStep = 2e-5;
  const Eigen::Index n = law.target().size();
  const auto controller = law.local().MakeController();
  return Jacobian(
      [&](const Eigen::VectorXd& state) -> Eigen::VectorXd {
        Control control;
        if (!controller->Evaluate(law.target() + state.head(n), state.tail(n),
                                  control)) {
          return Eigen::VectorXd::Constant(law.system().info().input_count(),
                                           kNaN);
        }
        return -control.u;
      },
      Eigen::VectorXd::Zero(2 * n), Eigen::VectorXd::Constant(2 * n, kLawStep));
}

void DropNearest(double value, std::vector<std::complex<double>>& poles) {
  poles.erase(std::ranges::min_element(
      poles, {}, [&](auto pole) { return std::abs(pole - value); }));
}

std::vector<std::complex<double>> ClosedLoopPoles(const Law& law) {
  const Linearization model(law.system(), law.target());
  auto poles = LoopPoles(model, MeasuredGain(law), law.local().design_period());
  for (const int joint : model.speed_only)
    DropNearest(model.a(joint, joint), poles);
  for (const double pole : law.added_poles()) poles.emplace_back(pole);
  std::ranges::stable_sort(poles, {}, [](auto pole) { return -pole.real(); });
  return poles;
}

std::string PolesText(const std::vector<std::complex<double>>& poles) {
  std::vector<std::string> listed;
  for (const auto& pole : poles) {
    // Rounding splits a double pole into a pair.
    const bool real = std::abs(pole.imag()) <= 1e-7 * std::abs(pole.real());
    if (!real && pole.imag() > 0)
      listed.push_back(
          fmt::format("{:.4g} +/- {:.4g}i", pole.real(), pole.imag()));
    if (real) listed.push_back(fmt::format("{:.4g}", pole.real()));
  }
  return Join(listed);
}

}  // namespace kinshape
