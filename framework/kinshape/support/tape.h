// Arithmetic as a graph that can be differentiated, and as straight-line code.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

namespace kinshape {

enum class Op : std::uint8_t {
  kConstant,
  kVariable,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kPower,
  kAtan2,
  kMin,
  kMax,
  kIntegral,  // Only Graph::Integral makes it, and no Tape can run it.
  // The rest take one argument.
  kNegate,
  kSin,
  kCos,
  kTan,
  kAsin,
  kAcos,
  kAtan,
  kSinh,
  kCosh,
  kTanh,
  kAsinh,
  kAcosh,
  kAtanh,
  kExp,
  kLog,
  kLog2,
  kLog10,
  kSqrt,
  kAbs,
  kSign,
  kRound
};

// The value of an operation. One that takes a single argument ignores `y`.
double Calculate(Op op, double x, double y);

// An expression graph. Equal terms share one node.
class Graph {
 public:
  // Which operations on constants are replaced by their result. A proof may
  // fold only those that need no rounding.
  enum class Folding { kAll, kExact };

  struct Node {
    Op op;
    int left = 0;  // For a variable, its index.
    int right = 0;
    double value = 0;
    std::uint64_t variables = 0;  // Bit i is set if it depends on variable i.
  };

  explicit Graph(Folding folding = Folding::kAll) : folding_(folding) {}
  Folding folding() const { return folding_; }

  int Constant(double value);
  int Variable(int index) { return Intern({Op::kVariable, index}); }
  int Apply(Op op, int left, int right);
  int Apply(Op op, int argument) { return Apply(op, argument, argument); }
  // Integrates a function of one variable, up to the node `upper`. The result
  // has the integrand at `left`, `upper` at `right`, and `lower` as its value.
  int Integral(int integrand, double lower, int upper);
  int Derivative(int node, int variable);
  // Replaces nodes by others. `replaced` also remembers the work done.
  int Substitute(int node, std::map<int, int>& replaced);

  std::optional<double> ValueOf(int node) const;
  const std::vector<Node>& nodes() const { return nodes_; }

 private:
  int Intern(Node node);
  std::optional<int> Simplify(Op op, int left, int right);
  int Differentiate(int id, int variable);
  int OuterSlope(int id);

  Folding folding_;
  std::vector<Node> nodes_;
  std::map<std::tuple<Op, int, int, std::uint64_t>, int> known_;
  std::map<std::pair<int, int>, int> derivatives_;
};

// Some nodes of a graph, ready to evaluate. Immutable.
class Tape {
 public:
  Tape() = default;
  // Throws InputError if they take too many operations.
  Tape(const Graph& graph, int variables, const std::vector<int>& outputs);

  // Allocates nothing.
  void Run(const double* variables, double* outputs) const;

 private:
  // `left` and `right` index the values: first the variables, then the
  // constants, then the result of each step.
  struct Step {
    Op op;
    int left;
    int right;
  };

  int variables_ = 0;
  std::vector<double> constants_;
  std::vector<Step> steps_;
  std::vector<int> outputs_;
};

}  // namespace kinshape
