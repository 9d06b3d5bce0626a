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

// An expression graph. Equal terms share one node, and constants are folded.
class Graph {
 public:
  struct Node {
    Op op;
    int left = 0;  // For a variable, its index.
    int right = 0;
    double value = 0;
  };

  int Constant(double value);
  int Variable(int index) { return Intern({Op::kVariable, index}); }
  int Apply(Op op, int left, int right);
  int Apply(Op op, int argument) { return Apply(op, argument, argument); }
  int Derivative(int node, int variable);

  std::optional<double> ValueOf(int node) const;
  const std::vector<Node>& nodes() const { return nodes_; }

 private:
  int Intern(const Node& node);
  std::optional<int> Simplify(Op op, int left, int right);
  int Differentiate(int id, int variable);
  int OuterSlope(int id);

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
