#include "kinshape/symbolic/conditions.h"

#include <algorithm>
#include <cmath>

namespace kinshape::symbolic {
namespace {

// c + b'w + w'Qw in floating point. It only guides the search, so its rounding
// does not matter.
struct Quadratic {
  int n = 0;
  double c = 0;
  Point b{};
  std::array<Point, kMostAxes> q{};

  // The S-lemma's bound over w'w <= room. It is infinite unless the multiplier
  // exceeds every eigenvalue of Q.
  double BoundFor(double multiplier, double room) const {
    std::array<Point, kMostAxes> rest{};
    Point side = b;
    double bound = c + multiplier * room;
    for (int k = 0; k < n; ++k) {
      const double pivot = multiplier - q[k][k] - rest[k][k];
      if (!(pivot > 0)) return kInfinity;
      bound += side[k] * side[k] / (4 * pivot);
      for (int i = k + 1; i < n; ++i) {
        const double share = (q[i][k] + rest[i][k]) / pivot;
        side[i] += share * side[k];
        for (int j = k + 1; j <= i; ++j)
          rest[i][j] += share * (q[j][k] + rest[j][k]);
      }
    }
    return bound;
  }

  // The bound is convex in the multiplier, so bisection finds the best one.
  double BestMultiplier(double room) const {
    double low = 0;
    double high = 1e-100;
    for (int i = 0; i < n; ++i) {
      high += std::abs(b[i]) / std::sqrt(room);
      for (int j = 0; j <= i; ++j) high += 2 * std::abs(q[i][j]);
    }
    for (int step = 0; step < 16; ++step) {
      const double middle = (low + high) / 2;
      const bool rises =
          BoundFor(middle, room) < BoundFor(middle * (1 + 1e-6), room);
      (rises ? high : low) = middle;
    }
    return high;
  }

  double Largest(double room) const {
    return room > 0 ? BoundFor(BestMultiplier(room), room) : -kInfinity;
  }
};

}  // namespace

Conditions::Conditions(const DesignTerms& design,
                       const std::vector<Bound>& bounds,
                       BoxEvaluator& evaluator, double level)
    : design_(design), evaluator_(evaluator) {
  Graph& graph = *design.vd.graph;
  const int n = design.q.rows();
  const Term t = design.axes.back();
  multiplier_ = {&graph, graph.Variable(3 * n)};
  level_ = {&graph, graph.Variable(3 * n + 1)};
  for (const Term axis : design.axes)
    gradient_.push_back(Derivative(design.vd, axis));
  convexity_ = Positivity({n, n, [&](int i, int j) {
                             return Derivative(gradient_[j], design.axes[i]);
                           }});

  Point target{};
  target[n - 1] = design.integration.origin;
  evaluator.Enter(target);
  const auto at_target = [&](Term term) {
    return term.Number(evaluator(term).center.middle());
  };
  for (int j = 0; j < n; ++j) {
    const double curvature = evaluator(gradient_[j]).slope[j].magnitude();
    units_[j] = std::sqrt(2 * level / curvature);
    // The terms in t are far from linear, however flat Vd is.
    if (j == n - 1 || j == design.foot_axis)
      units_[j] = std::min(units_[j], 1.0);
  }
  const bool separable =
      design.foot_axis < 0 &&
      std::none_of(gradient_.begin(), gradient_.end() - 1,
                   [&](Term slope) { return slope.DependsOn(t); });
  swing_ = separable ? Dot(design.coupling.Map(at_target), design.coupling)
                     : Dot(Derivative(design.across_force, t).Map(at_target),
                           design.across_force);
  swing_slope_ = separable ? t.Number(0) : Derivative(swing_, t);

  for (const Bound& bound : bounds) {
    AddSide(bound.name, bound.value, bound.range.upper);
    AddSide(bound.name, -bound.value, -bound.range.lower);
  }
}

void Conditions::AddSide(const std::string& name, Term value, double top) {
  if (top == kInfinity) return;
  const TermMatrix& w = design_.w;
  const int n = w.rows();
  Replacements at_rest;
  for (const Term entry : w.entries())
    at_rest.emplace_back(entry, entry.Number(0));
  const TermMatrix slopes(n, 1,
                          [&](int i, int) { return Derivative(value, w(i)); });
  const Term constant = Substitute(value, at_rest);
  const TermMatrix linear = Substitute(slopes, at_rest);
  const TermMatrix quadratic(n, n, [&](int i, int j) {
    return 0.5 * Derivative(slopes(std::min(i, j)), w(std::max(i, j)));
  });
  const TermMatrix identity(*value.graph, Matrix::Identity(n, n));
  const TermMatrix lower = Cholesky(multiplier_ * identity - quadratic);
  const TermMatrix solved = SolveLower(lower, linear);
  sides_.push_back({name.c_str(), top, constant, linear, quadratic,
                    constant + 2 * multiplier_ * (level_ - design_.vd) +
                        0.25 * Dot(solved, solved),
                    Positivity(multiplier_ * identity - quadratic)});
}

int Conditions::LongestAxis(const Box& box, unsigned axes) const {
  Point lengths{};
  for (int j = 0; j < evaluator_.axes(); ++j)
    lengths[j] = (axes >> j & 1) * box[j].width() / units_[j];
  return static_cast<int>(std::ranges::max_element(lengths) - lengths.begin());
}

int Conditions::WorstAxis(const Box& box,
                          const std::vector<std::pair<Term, double>>& terms) {
  // One long side makes the slopes along all the others uncertain too.
  constexpr double kSlenderest = 300;
  Point spread{};
  for (const auto& [term, weight] : terms) {
    const Jet jet = evaluator_(term);
    if (!jet.range.defined())
      return LongestAxis(box, evaluator_.UndefinedAxes(term));
    for (int j = 0; j < evaluator_.axes(); ++j)
      spread[j] += weight * jet.slope[j].magnitude() * box[j].width();
  }
  const int worst =
      static_cast<int>(std::ranges::max_element(spread) - spread.begin());
  const int longest = LongestAxis(box);
  return kSlenderest * box[worst].width() / units_[worst] <
                 box[longest].width() / units_[longest]
             ? longest
             : worst;
}

std::optional<Doubt> Conditions::Test(const Box& box, double level) {
  const auto range = [&](Term term) { return evaluator_(term).range; };
  for (const Term guard : design_.guards) {
    if (!range(guard).defined())
      return Doubt{"the edge of the domain", WorstAxis(box, {{guard, 1}})};
  }
  // These two fail on thin sets, which no center hits. So a failure is believed
  // where its second half holds at the center, and Vd hardly varies.
  constexpr double kThin = 1e-4;
  const Enclosure vd = range(design_.vd);
  const auto failing_if = [&](bool at_center) {
    return at_center && vd.width() < kThin * level ? vd.lower : kInfinity;
  };
  const auto is_steep = [&](Term slope) {
    return range(slope).excludes_zero();
  };
  if (std::ranges::none_of(gradient_, is_steep) && !range(convexity_).defined())
    return Doubt{"another critical point of Vd", LongestAxis(box),
                 failing_if(!evaluator_(convexity_).center.defined())};
  if (!range(swing_).excludes_zero() && !(range(swing_slope_).lower > 0))
    return Doubt{"a swing that the damping may not reach",
                 LongestAxis(box, evaluator_(swing_).axes),
                 failing_if(evaluator_(swing_slope_).center.lower <= 0)};
  for (const Side& side : sides_) {
    if (const std::optional<Doubt> doubt = TestSide(side, box, level))
      return doubt;
  }
  return std::nullopt;
}

std::optional<Doubt> Conditions::TestSide(const Side& side, const Box& box,
                                          double level) {
  const int n = evaluator_.axes();
  const Jet vd = evaluator_(design_.vd);
  const Jet constant = evaluator_(side.constant);
  const Enclosure room =
      Enclosure::Of(2) * (Enclosure::Of(level) - Enclosure::Of(vd.range.lower));
  const Enclosure reach = Sqrt(Enclosure::Of(std::max(room.upper, 1e-100)));
  // Most boxes are far from a limit, and a sum of magnitudes shows that.
  Enclosure rough = constant.range;
  Quadratic center{n, constant.center.middle()};
  double uncertainty = 0;  // Of the eigenvalues of Q.
  for (int i = 0; i < n; ++i) {
    const Jet linear = evaluator_(side.linear(i));
    center.b[i] = linear.center.middle();
    rough = rough + reach * Enclosure::Of(linear.range.magnitude());
    for (int j = 0; j <= i; ++j) {
      const Jet entry = evaluator_(side.quadratic(i, j));
      center.q[i][j] = entry.center.middle();
      uncertainty += (entry.range - entry.center).magnitude();
      rough = rough + Square(reach) * Enclosure::Of(entry.range.magnitude());
    }
  }
  if (rough.upper < side.top) return std::nullopt;
  // Each part's weight is its factor in the rough bound.
  std::vector<std::pair<Term, double>> parts{{side.constant, 1}};
  for (const Term entry : side.linear.entries())
    parts.emplace_back(entry, reach.upper);
  for (const Term entry : side.quadratic.entries())
    parts.emplace_back(entry, room.upper);
  parts.emplace_back(design_.vd,
                     (rough.upper - constant.range.upper) / room.upper);
  if (!rough.defined()) return Doubt{side.name, WorstAxis(box, parts)};

  const double potential = vd.center.middle();
  Quadratic padded = center;
  for (int i = 0; i < n; ++i) padded.q[i][i] += uncertainty;
  evaluator_.Set(level_, level);
  evaluator_.Set(multiplier_,
                 padded.BestMultiplier(std::max(
                     {2 * (level - potential), room.upper / 4, 1e-100})));
  const Enclosure lemma = evaluator_(side.lemma).range;
  const bool positive = evaluator_(side.positive).range.defined();
  if (positive && lemma.upper < side.top) return std::nullopt;

  Doubt doubt{side.name,
              positive && lemma.defined() && constant.range.upper < side.top
                  ? WorstAxis(box, {{side.lemma, 1}})
                  : WorstAxis(box, parts)};
  const auto fails = [&](double at) {
    return center.Largest(2 * (at - potential)) >= side.top;
  };
  double high = level / (1 - kProofMargin / 2);
  if (!fails(high)) return doubt;
  for (double low = potential; high - low > 1e-4 * level;)
    (fails((low + high) / 2) ? high : low) = (low + high) / 2;
  doubt.fails_from = high;
  return doubt;
}

}  // namespace kinshape::symbolic
