#include "kinshape/support/tape.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/limits.h"

namespace kinshape {
namespace {

[[gnu::always_inline]] inline double Compute(Op op, double x, double y) {
  switch (op) {
    case Op::kAdd:
      return x + y;
    case Op::kSubtract:
      return x - y;
    case Op::kMultiply:
      return x * y;
    case Op::kDivide:
      return x / y;
    case Op::kPower:
      return std::pow(x, y);
    case Op::kAtan2:
      return std::atan2(x, y);
    case Op::kMin:
      return std::min(x, y);
    case Op::kMax:
      return std::max(x, y);
    case Op::kNegate:
      return -x;
    case Op::kSin:
      return std::sin(x);
    case Op::kCos:
      return std::cos(x);
    case Op::kTan:
      return std::tan(x);
    case Op::kAsin:
      return std::asin(x);
    case Op::kAcos:
      return std::acos(x);
    case Op::kAtan:
      return std::atan(x);
    case Op::kSinh:
      return std::sinh(x);
    case Op::kCosh:
      return std::cosh(x);
    case Op::kTanh:
      return std::tanh(x);
    case Op::kAsinh:
      return std::asinh(x);
    case Op::kAcosh:
      return std::acosh(x);
    case Op::kAtanh:
      return std::atanh(x);
    case Op::kExp:
      return std::exp(x);
    case Op::kLog:
      return std::log(x);
    case Op::kLog2:
      return std::log2(x);
    case Op::kLog10:
      return std::log10(x);
    case Op::kSqrt:
      return std::sqrt(x);
    case Op::kAbs:
      return std::abs(x);
    case Op::kSign:
      return x == 0 || std::isnan(x) ? x : std::copysign(1.0, x);
    case Op::kRound:
      return std::floor(x + 0.5);
    default:
      return x;
  }
}

// Whether `result` is the exact value of the operation.
bool IsExact(Op op, double x, double y, double result) {
  switch (op) {
    case Op::kNegate:
      return true;
    case Op::kAdd:
      return result - x == y && result - y == x;
    case Op::kSubtract:
      return x - result == y && result + y == x;
    case Op::kMultiply:
      return std::abs(result) > 1e-200 && std::fma(x, y, -result) == 0;
    case Op::kDivide:
      return std::abs(x) > 1e-200 && std::fma(result, y, -x) == 0;
    default:
      // This covers sin(0), exp(0), log(1) and the like.
      return (x == 0 || x == 1) && x == y && (result == 0 || result == 1);
  }
}

}  // namespace

double Calculate(Op op, double x, double y) { return Compute(op, x, y); }

int Graph::Intern(Node node) {
  if (node.op == Op::kVariable) {
    node.variables = std::uint64_t{1} << node.left;
  } else if (node.op != Op::kConstant) {
    node.variables = nodes_[node.right].variables;
    if (node.op != Op::kIntegral) node.variables |= nodes_[node.left].variables;
  }
  const auto [found, fresh] =
      known_.try_emplace({node.op, node.left, node.right,
                          std::bit_cast<std::uint64_t>(node.value)},
                         nodes_.size());
  if (fresh) nodes_.push_back(node);
  return found->second;
}

int Graph::Constant(double value) {
  return Intern({Op::kConstant, 0, 0, value});
}

std::optional<double> Graph::ValueOf(int node) const {
  if (nodes_[node].op != Op::kConstant) return std::nullopt;
  return nodes_[node].value;
}

std::optional<int> Graph::Simplify(Op op, int left, int right) {
  const std::optional<double> x = ValueOf(left);
  const std::optional<double> y = ValueOf(right);
  if (x && y) {
    const double result = Compute(op, *x, *y);
    if (folding_ == Folding::kAll || IsExact(op, *x, *y, result))
      return Constant(result);
  }
  const bool scales = op == Op::kMultiply || op == Op::kDivide;
  if (y == 0 && (op == Op::kAdd || op == Op::kSubtract)) return left;
  if (y == 1 && (scales || op == Op::kPower)) return left;
  if (x == 0 && scales) return left;
  if (x == 0 && op == Op::kAdd) return right;
  if ((x == 1 || y == 0) && op == Op::kMultiply) return right;
  if (y == 0 && op == Op::kPower) return Constant(1);
  // A few products are much quicker than a call of pow.
  if (op == Op::kPower && y > 1 && y <= 8 && *y == std::floor(*y))
    return Apply(Op::kMultiply, left, Apply(op, left, Constant(*y - 1)));
  if (op == Op::kAdd && left == right)
    return Apply(Op::kMultiply, Constant(2), left);
  if (const Node inner = nodes_[right];
      x && op == Op::kMultiply && inner.op == op && ValueOf(inner.left))
    return Apply(op, Apply(op, left, inner.left), inner.right);
  return std::nullopt;
}

int Graph::Apply(Op op, int left, int right) {
  if (const std::optional<int> simpler = Simplify(op, left, right))
    return *simpler;
  return Intern({op, left, right});
}

int Graph::Integral(int integrand, double lower, int upper) {
  if (ValueOf(upper) == lower) return Constant(0);
  if (nodes_[integrand].variables == 0)
    return Apply(Op::kMultiply, integrand,
                 Apply(Op::kSubtract, upper, Constant(lower)));
  return Intern({Op::kIntegral, integrand, upper, lower});
}

int Graph::Substitute(int node, std::map<int, int>& replaced) {
  if (const auto found = replaced.find(node); found != replaced.end())
    return found->second;
  const Node old = nodes_[node];
  if (old.op <= Op::kVariable) return node;
  const int right = Substitute(old.right, replaced);
  const int result = old.op == Op::kIntegral
                         ? Integral(old.left, old.value, right)
                         : Apply(old.op, Substitute(old.left, replaced), right);
  return replaced[node] = result;
}

int Graph::Derivative(int node, int variable) {
  if ((nodes_[node].variables >> variable & 1) == 0) return Constant(0);
  if (const auto found = derivatives_.find({node, variable});
      found != derivatives_.end())
    return found->second;
  const int derivative = Differentiate(node, variable);
  return derivatives_[{node, variable}] = derivative;
}

int Graph::Differentiate(int id, int variable) {
  using enum Op;
  const Node node = nodes_[id];
  if (node.op == kVariable) return Constant(1);
  const int x = node.left;
  const int y = node.right;
  const int dy = Derivative(y, variable);
  const auto times = [&](int a, int b) { return Apply(kMultiply, a, b); };
  if (node.op == kIntegral) {
    std::map<int, int> at_upper{
        {Variable(std::countr_zero(nodes_[x].variables)), y}};
    return times(Substitute(x, at_upper), dy);
  }
  const int dx = Derivative(x, variable);
  switch (node.op) {
    case kAdd:
    case kSubtract:
      return Apply(node.op, dx, dy);
    case kMultiply:
      return Apply(kAdd, times(dx, y), times(x, dy));
    case kDivide:
      return Apply(kDivide, Apply(kSubtract, dx, times(id, dy)), y);
    case kPower: {
      const int lower = Apply(kPower, x, Apply(kSubtract, y, Constant(1)));
      const int by_base = times(times(y, lower), dx);
      if (ValueOf(dy) == 0) return by_base;
      return Apply(kAdd, by_base, times(times(id, Apply(kLog, x)), dy));
    }
    case kAtan2:
      return Apply(kDivide, Apply(kSubtract, times(y, dx), times(x, dy)),
                   Apply(kAdd, times(x, x), times(y, y)));
    case kMin:
    case kMax: {
      const int gap =
          times(Apply(kSign, Apply(kSubtract, x, y)), Apply(kSubtract, dx, dy));
      return times(Constant(0.5), Apply(node.op == kMax ? kAdd : kSubtract,
                                        Apply(kAdd, dx, dy), gap));
    }
    default:
      return times(OuterSlope(id), dx);
  }
}

// Returns the node of f'(x), where node `id` is f(x).
int Graph::OuterSlope(int id) {
  using enum Op;
  const Node node = nodes_[id];
  const int x = node.left;
  const int one = Constant(1);
  const auto square = [&](int a) { return Apply(kMultiply, a, a); };
  const auto over = [&](double top, int a) {
    return Apply(kDivide, Constant(top), a);
  };
  switch (node.op) {
    case kNegate:
      return Constant(-1);
    case kSin:
      return Apply(kCos, x);
    case kCos:
      return Apply(kNegate, Apply(kSin, x));
    case kTan:
      return Apply(kAdd, one, square(id));
    case kAsin:
    case kAcos:
      return over(node.op == kAsin ? 1 : -1,
                  Apply(kSqrt, Apply(kSubtract, one, square(x))));
    case kAtan:
      return over(1, Apply(kAdd, one, square(x)));
    case kSinh:
      return Apply(kCosh, x);
    case kCosh:
      return Apply(kSinh, x);
    case kTanh:
      return Apply(kSubtract, one, square(id));
    case kAsinh:
      return over(1, Apply(kSqrt, Apply(kAdd, square(x), one)));
    case kAcosh:
      return over(1, Apply(kSqrt, Apply(kSubtract, square(x), one)));
    case kAtanh:
      return over(1, Apply(kSubtract, one, square(x)));
    case kExp:
      return id;
    case kLog:
      return over(1, x);
    case kLog2:
    case kLog10:
      return Apply(kDivide,
                   over(1, Apply(kLog, Constant(node.op == kLog2 ? 2 : 10))),
                   x);
    case kSqrt:
      return over(0.5, id);
    case kAbs:
      return Apply(kSign, x);
    default:
      return Constant(0);
  }
}

Tape::Tape(const Graph& graph, int variables, const std::vector<int>& outputs)
    : variables_(variables) {
  const std::vector<Graph::Node>& nodes = graph.nodes();
  std::vector<bool> needed(nodes.size());
  for (const int output : outputs) needed[output] = true;
  // Arguments come before their results.
  std::vector<int> place(nodes.size());
  for (std::size_t i = nodes.size(); i-- > 0;) {
    if (!needed[i]) continue;
    if (nodes[i].op == Op::kVariable) {
      place[i] = nodes[i].left;
    } else if (nodes[i].op == Op::kConstant) {
      place[i] = variables + static_cast<int>(constants_.size());
      constants_.push_back(nodes[i].value);
    } else {
      needed[nodes[i].left] = needed[nodes[i].right] = true;
    }
  }
  std::size_t places = variables + constants_.size();
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!needed[i] || nodes[i].op <= Op::kVariable) continue;
    place[i] = static_cast<int>(places++);
    steps_.push_back(
        {nodes[i].op, place[nodes[i].left], place[nodes[i].right]});
  }
  if (places > kMaxOperations) {
    throw InputError(fmt::format(
        "with their derivatives the formulas take more than the limit of {} "
        "operations; simplify them, or write a plugin",
        kMaxOperations));
  }
  for (const int output : outputs) outputs_.push_back(place[output]);
}

void Tape::Run(const double* variables, double* outputs) const {
  // The values are on the stack, so that threads can share the tape.
  std::array<double, kMaxOperations> values;
  double* next = values.data();
  for (int i = 0; i < variables_; ++i) *next++ = variables[i];
  for (const double constant : constants_) *next++ = constant;
  for (const Step& step : steps_) {
    const double x = values[step.left];
    const double y = values[step.right];
    // Most steps are one of these two, and a test is quicker than a switch.
    *next++ = step.op == Op::kMultiply ? x * y
              : step.op == Op::kAdd    ? x + y
                                       : Compute(step.op, x, y);
  }
  for (const int output : outputs_) *outputs++ = values[output];
}

}  // namespace kinshape
