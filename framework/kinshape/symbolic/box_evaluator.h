// Encloses the terms of a graph over a box of their variables.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <vector>

#include "kinshape/symbolic/enclosure.h"
#include "kinshape/symbolic/term.h"

namespace kinshape::symbolic {

// A search over more positions than this would need too many boxes.
inline constexpr int kMostAxes = 4;
using Point = std::array<double, kMostAxes>;
using Box = std::array<Enclosure, kMostAxes>;

// What is known of a term over a box. `range` is the common part of the plain
// enclosure and the mean-value form, center + slope . (box - its center), whose
// excess falls with the square of the box's size.
struct Jet {
  Enclosure center;
  Enclosure range;
  Box slope = {};
  unsigned axes = 0;  // Bit j is set if it depends on axis j.
};

// The integrals of a graph, which all run over the last axis from `origin`.
struct Integration {
  double origin = 0;
  double reach = 0;  // They are wanted this far to each side.
  // Terms in the last axis. The integrals end where one is no longer defined.
  std::vector<Term> guards = {};
};

// It serves one thread. The graph may grow, but it may gain no new integrand.
class BoxEvaluator {
 public:
  BoxEvaluator(const std::vector<Term>& axes, const Integration& integration);

  int axes() const { return axes_; }
  // The values of the last axis for which the integrals are enclosed.
  Enclosure integrated() const { return {knots_[0].back(), knots_[1].back()}; }
  // How many nodes have been evaluated so far.
  std::int64_t work() const { return work_; }

  void Enter(const Box& box);
  void Enter(const Point& point);
  // Gives a value to a variable that is no axis.
  void Set(Term variable, double value);

  Jet operator()(Term term);
  // The axes of the first operation inside `term` that is not defined.
  unsigned UndefinedAxes(Term term);

 private:
  // A node is evaluated again only after a change of what it depends on.
  enum Changes { kNever, kWithLastAxis, kWithBox, kWithParameters, kKinds };
  struct Entry {
    Graph::Node node;
    Changes changes;
    std::int64_t stamp = -1;
    Jet jet = {};
    int slope = -1;  // For an integral, the node of its integrand at the top.
  };
  // The value, two derivatives at a knot, and the third up to the next knot.
  using Taylor = std::array<Enclosure, 4>;

  void Enter(const Box& box, const Point& center);
  void TakeNewNodes();
  const Jet& Evaluate(int id);
  Jet Operate(Op op, const Jet& x, const Jet& y) const;
  Jet Integral(const Entry& entry);
  void Tabulate(int side, const Integration& integration);

  Jet Tightened(Jet jet) const;
  Jet Sum(const Jet& x, const Jet& y) const;
  Jet Product(const Jet& x, const Jet& y) const;
  Jet Chain(const Jet& x, Enclosure center, Enclosure range,
            Enclosure slope) const;

  Graph& graph_;
  int axes_;
  Term last_axis_;
  std::uint64_t axis_variables_ = 0;
  std::vector<int> axis_nodes_;
  std::vector<Entry> entries_;
  std::array<std::int64_t, kKinds> stamps_{};
  std::int64_t work_ = 0;
  Box offset_{};
  // Side 0 runs downwards from the origin, and side 1 upwards.
  std::array<std::vector<double>, 2> knots_;
  std::map<int, std::array<std::vector<Taylor>, 2>> pieces_;  // By integrand.
};

}  // namespace kinshape::symbolic
