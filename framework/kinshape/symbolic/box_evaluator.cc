#include "kinshape/symbolic/box_evaluator.h"

#include <algorithm>

namespace kinshape::symbolic {
namespace {

constexpr Enclosure kOne{1, 1};

Jet ConstantJet(double value) {
  const Enclosure exact =
      std::isfinite(value) ? Enclosure::Of(value) : kUndefined;
  return {exact, exact};
}

Jet Negated(Jet jet) {
  jet.center = -jet.center;
  jet.range = -jet.range;
  for (Enclosure& slope : jet.slope) slope = -slope;
  return jet;
}

// Taylor's formula with Lagrange's remainder, at a distance h from the knot.
Enclosure Expand(const std::array<Enclosure, 4>& terms, Enclosure h) {
  Enclosure sum = terms[3];
  for (int order = 3; order > 0; --order)
    sum = terms[order - 1] + h * Reciprocal(Enclosure::Of(order)) * sum;
  return sum;
}

}  // namespace

BoxEvaluator::BoxEvaluator(const std::vector<Term>& axes,
                           const Integration& integration)
    : graph_(*axes[0].graph),
      axes_(static_cast<int>(axes.size())),
      last_axis_(axes.back()) {
  for (const Term axis : axes) {
    axis_nodes_.push_back(axis.id);
    axis_variables_ |= axis.variables();
  }
  for (const Graph::Node& node : graph_.nodes()) {
    if (node.op == Op::kIntegral)
      pieces_[node.left] = {std::vector(1, Taylor()), std::vector(1, Taylor())};
  }
  knots_ = {std::vector{integration.origin}, std::vector{integration.origin}};
  TakeNewNodes();
  for (const int side : {0, 1}) Tabulate(side, integration);
}

void BoxEvaluator::TakeNewNodes() {
  while (entries_.size() < graph_.nodes().size()) {
    const Graph::Node node = graph_.nodes()[entries_.size()];
    Entry& entry = entries_.emplace_back(Entry{
        node, node.variables == 0                        ? kNever
              : node.variables == last_axis_.variables() ? kWithLastAxis
              : (node.variables & ~axis_variables_) == 0 ? kWithBox
                                                         : kWithParameters});
    if (node.op == Op::kConstant) entry.jet = ConstantJet(node.value);
    if (node.op == Op::kVariable) entry.jet = ConstantJet(kNaN);
    if (node.op == Op::kIntegral)
      entry.slope = Substitute(Term{&graph_, node.left},
                               {{last_axis_, {&graph_, node.right}}})
                        .id;
  }
}

// Adds steps until the reach, or until they become too short to go on.
void BoxEvaluator::Tabulate(int side, const Integration& integration) {
  constexpr double kTolerance = 2e-10;  // Of one step, relative to its terms.
  constexpr double kShortest = 1e-7;
  constexpr std::size_t kMostKnots = 6000;
  std::vector<double>& knots = knots_[side];
  // An integrand may be zero only because its terms cancel. The excess of its
  // first enclosure then gives the size of those terms.
  std::map<int, double> first_size;
  for (double step = 1e-3;
       step > kShortest && knots.size() < kMostKnots &&
       std::abs(knots.back() - integration.origin) < integration.reach;) {
    const double from = knots.back();
    const double to = side == 0 ? from - step : from + step;
    const Enclosure h = Enclosure::Of(to) - Enclosure::Of(from);
    Box box{};
    Point center{};
    box[axes_ - 1] = {std::min(from, to), std::max(from, to)};
    center[axes_ - 1] = from;
    Enter(box, center);
    bool good = std::ranges::all_of(integration.guards, [&](Term guard) {
      return (*this)(guard).range.defined();
    });
    std::vector<Taylor> found;
    for (const auto& [id, pieces] : pieces_) {
      const Jet f = (*this)({&graph_, id});
      const Jet slope = (*this)(Derivative(Term{&graph_, id}, last_axis_));
      const Taylor& terms =
          found.emplace_back(Taylor{pieces[side].back()[0], f.center,
                                    slope.center, slope.slope[axes_ - 1]});
      if (!(first_size[id] > 0)) first_size[id] = terms[3].magnitude();
      good = good && f.range.defined() && slope.range.defined() &&
             step * step * step / 6 * terms[3].width() <=
                 kTolerance * (terms[0].magnitude() + terms[1].magnitude() +
                               first_size[id]);
    }
    step *= good ? 1.1 : 0.6;
    if (!good) continue;
    knots.push_back(to);
    for (auto terms = found.begin(); auto& [id, pieces] : pieces_) {
      pieces[side].back() = *terms;
      pieces[side].push_back({Expand(*terms++, h)});
    }
  }
  // The last step that was tried may have seen a table that was not yet whole.
  ++stamps_[kWithLastAxis];
}

void BoxEvaluator::Enter(const Box& box, const Point& center) {
  for (int j = 0; j < axes_; ++j) {
    Jet& jet = entries_[axis_nodes_[j]].jet;
    if (j == axes_ - 1 &&
        !(jet.range.lower == box[j].lower && jet.range.upper == box[j].upper &&
          jet.center.lower == center[j]))
      ++stamps_[kWithLastAxis];
    jet = {Enclosure::Of(center[j]), box[j], {}, 1U << j};
    jet.slope[j] = kOne;
    offset_[j] = box[j] - jet.center;
  }
  ++stamps_[kWithBox];
  ++stamps_[kWithParameters];
}

void BoxEvaluator::Enter(const Box& box) {
  Point center;
  std::ranges::transform(box, center.begin(), &Enclosure::middle);
  Enter(box, center);
}

void BoxEvaluator::Enter(const Point& point) {
  Box box;
  std::ranges::transform(point, box.begin(), Enclosure::Of);
  Enter(box, point);
}

void BoxEvaluator::Set(Term variable, double value) {
  TakeNewNodes();
  entries_[variable.id].jet = ConstantJet(value);
  ++stamps_[kWithParameters];
}

Jet BoxEvaluator::operator()(Term term) {
  TakeNewNodes();
  return Evaluate(term.id);
}

unsigned BoxEvaluator::UndefinedAxes(Term term) {
  const unsigned own = (*this)(term).axes;
  if (term.node().op <= Op::kVariable) return own;
  for (const Term part : {term.right(), term.left()}) {
    if (!(*this)(part).range.defined()) return UndefinedAxes(part);
    if (term.node().op == Op::kIntegral) break;
  }
  return own;
}

const Jet& BoxEvaluator::Evaluate(int id) {
  Entry& entry = entries_[id];
  if (entry.node.op <= Op::kVariable || entry.stamp == stamps_[entry.changes])
    return entry.jet;
  ++work_;
  entry.jet = entry.node.op == Op::kIntegral
                  ? Integral(entry)
                  : Operate(entry.node.op, Evaluate(entry.node.left),
                            Evaluate(entry.node.right));
  entry.stamp = stamps_[entry.changes];
  return entry.jet;
}

Jet BoxEvaluator::Integral(const Entry& entry) {
  const Jet& upper = Evaluate(entry.node.right);
  const Enclosure slope = Evaluate(entry.slope).range;
  const double at = upper.center.middle();
  const int side = at < knots_[1][0] ? 0 : 1;
  const std::vector<double>& knots = knots_[side];
  Enclosure center = kUndefined;
  if (at >= integrated().lower && at <= integrated().upper) {
    const auto passed = std::ranges::partition_point(knots, [&](double knot) {
      return side == 0 ? knot >= at : knot <= at;
    });
    const auto piece = passed - knots.begin() - 1;
    center = Expand(pieces_.at(entry.node.left)[side][piece],
                    Enclosure::Of(at) - Enclosure::Of(knots[piece])) +
             slope * (upper.center - Enclosure::Of(at));
  }
  return Chain(upper, center, {-kInfinity, kInfinity}, slope);
}

Jet BoxEvaluator::Tightened(Jet jet) const {
  Enclosure mean_value = jet.center;
  for (int j = 0; j < axes_; ++j) {
    if ((jet.axes >> j & 1) != 0)
      mean_value = mean_value + jet.slope[j] * offset_[j];
  }
  jet.range = Common(jet.range, mean_value);
  return jet;
}

Jet BoxEvaluator::Sum(const Jet& x, const Jet& y) const {
  Jet sum{x.center + y.center, x.range + y.range, x.slope, x.axes | y.axes};
  for (int j = 0; j < axes_; ++j) {
    if ((y.axes >> j & 1) != 0) sum.slope[j] = x.slope[j] + y.slope[j];
  }
  return Tightened(sum);
}

Jet BoxEvaluator::Product(const Jet& x, const Jet& y) const {
  Jet product{x.center * y.center, x.range * y.range, {}, x.axes | y.axes};
  for (int j = 0; j < axes_; ++j) {
    Enclosure& slope = product.slope[j];
    if ((x.axes >> j & 1) != 0) slope = x.slope[j] * y.range;
    if ((y.axes >> j & 1) != 0) slope = slope + y.slope[j] * x.range;
  }
  return Tightened(product);
}

// A function of x, given its enclosures and that of its derivative.
Jet BoxEvaluator::Chain(const Jet& x, Enclosure center, Enclosure range,
                        Enclosure slope) const {
  Jet result{center, range, {}, x.axes};
  for (int j = 0; j < axes_; ++j) {
    if ((x.axes >> j & 1) != 0) result.slope[j] = slope * x.slope[j];
  }
  return Tightened(result);
}

// Functions that have no enclosure of their own are written with those that do.
Jet BoxEvaluator::Operate(Op op, const Jet& x, const Jet& y) const {
  using enum Op;
  const auto of = [&](Op function, const Jet& argument) {
    return Operate(function, argument, argument);
  };
  const auto over = [&](const Jet& top, const Jet& bottom) {
    const Enclosure range = Reciprocal(bottom.range);
    return Product(
        top, Chain(bottom, Reciprocal(bottom.center), range, -Square(range)));
  };
  const auto plus = [&](double number, const Jet& jet) {
    return Sum(ConstantJet(number), jet);
  };
  const auto half = [&](const Jet& jet) {
    return Product(ConstantJet(0.5), jet);
  };
  const auto square = [&] { return of(kMultiply, x); };
  switch (op) {
    case kAdd:
      return Sum(x, y);
    case kSubtract:
      return Sum(x, Negated(y));
    case kNegate:
      return Negated(x);
    case kMultiply:
      if (&x != &y) return Product(x, y);
      return Chain(x, Square(x.center), Square(x.range), x.range + x.range);
    case kDivide:
      return over(x, y);
    case kSin:
      return Chain(x, Sin(x.center), Sin(x.range), Cos(x.range));
    case kCos:
      return Chain(x, Cos(x.center), Cos(x.range), -Sin(x.range));
    case kExp: {
      const Enclosure range = Exp(x.range);
      return Chain(x, Exp(x.center), range, range);
    }
    case kLog:
      return Chain(x, Log(x.center), Log(x.range), Reciprocal(x.range));
    case kSqrt: {
      const Enclosure range = Sqrt(x.range);
      return Chain(x, Sqrt(x.center), range, Reciprocal(range + range));
    }
    case kAtan:
      return Chain(x, Atan(x.center), Atan(x.range),
                   Reciprocal(kOne + Square(x.range)));
    case kPower:
      if (x.range.upper < 0 && y.axes == 0 && y.range.width() == 0 &&
          y.range.lower == std::floor(y.range.lower)) {
        const Jet size = Operate(kPower, Negated(x), y);
        return std::fmod(y.range.lower, 2) == 0 ? size : Negated(size);
      }
      return of(kExp, Product(y, of(kLog, x)));
    case kTan:
      return over(of(kSin, x), of(kCos, x));
    case kAsin:
      return of(kAtan, over(x, of(kSqrt, plus(1, Negated(square())))));
    case kAcos:
      return Product(
          ConstantJet(2),
          of(kAtan, of(kSqrt, over(plus(1, Negated(x)), plus(1, x)))));
    case kSinh:
      return half(Sum(of(kExp, x), Negated(of(kExp, Negated(x)))));
    case kCosh:
      return half(Sum(of(kExp, x), of(kExp, Negated(x))));
    case kTanh:
      return plus(1, over(ConstantJet(-2), plus(1, of(kExp, Sum(x, x)))));
    case kAsinh:
    case kAcosh:
      return of(kLog, Sum(x, of(kSqrt, plus(op == kAsinh ? 1 : -1, square()))));
    case kAtanh:
      return half(of(kLog, over(plus(1, x), plus(1, Negated(x)))));
    case kLog2:
    case kLog10:
      return over(of(kLog, x), of(kLog, ConstantJet(op == kLog2 ? 2 : 10)));
    default:
      // The others have a kink or a jump, which the theorem does not allow.
      return {kUndefined, kUndefined, {}, x.axes | y.axes};
  }
}

}  // namespace kinshape::symbolic
