// The values and slopes of a smooth function at three points fit one cubic ever
// better as the points draw together. At a jump or a kink they never do.
#include "kinshape/support/breaks.h"

#include <algorithm>
#include <cmath>

namespace kinshape {
namespace {

struct Probe {
  double distance;
  Eigen::ArrayXd values;
  Eigen::ArrayXd slopes;

  bool finite() const { return values.allFinite() && slopes.allFinite(); }
};

// The formulas along the line from `origin` in `direction`.
struct ProbedLine {
  Probe At(double distance) const {
    const Vector x = origin + distance * direction;
    Eigen::MatrixXd results(formulas.size(), 1 + x.size());
    formulas.Evaluate(x.data(), results.data());
    return {distance, results.col(0),
            results.rightCols(x.size()).lazyProduct(direction)};
  }

  // Whether formula i has a pole here, or some formula has no value beyond.
  bool EndsAt(int i, const Probe& from, const Probe& to) const {
    return std::abs(from.slopes[i]) >
               100 * std::abs(At(from.distance - 1e-3).slopes[i]) ||
           !At(to.distance + 1e-4).finite();
  }

  // Tells a jump from a kink. Returns nullopt if only the curvature jumps.
  std::optional<Break> Classify(int i, const Probe& from,
                                const Probe& to) const {
    const double width = to.distance - from.distance;
    const double steepest = std::abs(from.slopes[i]) + std::abs(to.slopes[i]);
    const bool jump =
        std::abs(to.values[i] - from.values[i]) > 2 * steepest * width;
    const double turn = std::abs(to.slopes[i] - from.slopes[i]);
    const double turn_nearby =
        std::abs(At(to.distance + 50 * width).slopes[i] - to.slopes[i]) +
        std::abs(At(from.distance - 50 * width).slopes[i] - from.slopes[i]);
    if (!jump && turn < 0.1 * turn_nearby) return std::nullopt;
    return Break{i, jump, from.distance};
  }

  const Formulas& formulas;
  const Vector& origin;
  const Vector& direction;
};

}  // namespace

std::optional<Break> FindBreak(const Formulas& formulas, const Vector& origin,
                               const Vector& direction, double length) {
  constexpr double kShortest = 1e-7;
  constexpr int kMostSteps = 20'000;
  const ProbedLine line{formulas, origin, direction};
  double step = 0.03;
  Probe from = line.At(-0.0137);
  Eigen::ArrayXd typical;
  for (int steps = 0;
       from.distance < length && from.finite() && steps < kMostSteps; ++steps) {
    const Probe middle = line.At(from.distance + step / 2);
    const Probe to = line.At(from.distance + step);
    // `typical` keeps the tolerance above zero where a formula is flat.
    if (step > 1e-3 || steps == 0) {
      typical = from.values.abs() + from.slopes.abs();
      typical += 1e-4 * typical.maxCoeff();
    }
    const Eigen::ArrayXd misfit =
        (to.values - from.values -
         step / 6 * (from.slopes + 4 * middle.slopes + to.slopes))
            .abs() +
        (middle.values - (from.values + to.values) / 2 -
         step / 8 * (from.slopes - to.slopes))
            .abs();
    const Eigen::ArrayXd allowed = 1e-6 * step * (typical + from.slopes.abs()) +
                                   1e-13 * from.values.abs() + 1e-20;
    if ((misfit <= allowed).all()) {
      from = to;
      step = std::min(1.5 * step, 0.3);
    } else if ((step /= 2) < kShortest) {
      int formula = 0;
      (misfit / allowed).maxCoeff(&formula);
      if (line.EndsAt(formula, from, to)) return std::nullopt;
      if (const auto found = line.Classify(formula, from, to)) return found;
      from = to;
      step *= 4;
    }
  }
  return std::nullopt;
}

}  // namespace kinshape
