// The types that the table in keys.cc gives to keys. Each takes the member of
// Scenario that holds the value, whose initial value is the key's default.
#pragma once

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/scenario/keys.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/limits.h"

namespace kinshape::keys {

template <class Type>
using Member = Type& (*)(Scenario&);

inline Node ToNode(const Node& node) { return node; }
inline Node ToNode(double number) { return Node::Number(number); }
inline Node ToNode(std::uint64_t whole) {
  return Node::Text(std::to_string(whole));
}
inline Node ToNode(bool flag) { return Node::Text(flag ? "true" : "false"); }
inline Node ToNode(const std::string& text) { return Node::Text(text); }
inline Node ToNode(const Vector& values) { return Node::Numbers(Span(values)); }

template <class Item>
Node ToNode(const std::vector<Item>& items) {
  Node list = Node::List();
  for (const Item& item : items) list.children.push_back(ToNode(item));
  return list;
}

inline Node ToNode(const Eigen::MatrixXd& matrix) {
  Node rows = Node::List();
  for (const auto& row : matrix.rowwise())
    rows.children.push_back(
        ToNode(std::vector<double>(row.begin(), row.end())));
  return rows;
}

// A symmetric matrix, from its upper triangle, which is all that is read.
inline Node ToNode(const Matrix& matrix) {
  const Matrix symmetric = matrix.selfadjointView<Eigen::Upper>();
  return symmetric.isDiagonal(0) ? ToNode(Vector(symmetric.diagonal()))
                                 : ToNode(Eigen::MatrixXd(symmetric));
}

inline Node ToNode(const Parameters& parameters) {
  Node map = Node::Map();
  for (const auto& [name, value] : parameters) map.Add(name, ToNode(value));
  return map;
}

template <class Type>
std::optional<Node> ToNode(const std::optional<Type>& value) {
  return value ? std::optional(ToNode(*value)) : std::nullopt;
}

template <class Type>
KeyType::Write Written(Member<Type> at) {
  return [at](const Scenario& s) -> std::optional<Node> {
    return ToNode(at(const_cast<Scenario&>(s)));
  };
}

template <class Type>
KeyType::Write WrittenUnlessEmpty(Member<Type> at) {
  return [at](const Scenario& s) {
    const Type& value = at(const_cast<Scenario&>(s));
    return value.empty() ? std::nullopt : std::optional(ToNode(value));
  };
}

// `read` gives the member's value from a key that is present.
template <class Type, class Read>
KeyType Stored(Member<Type> at, Read read, Per per = Per::kNothing,
               KeyType::Shape shape = KeyType::Shape::kOther) {
  return {[=](const Value& value, const KeyContext& context, Scenario& s) {
            if (value) at(s) = read(value, context.Names(per));
          },
          Written(at), per, shape};
}

using Names = std::vector<std::string>;

// A map of further keys.
inline KeyType Section() {
  return {[](const Value&, const KeyContext&, Scenario&) {},
          [](const Scenario&) { return Node::Map(); }};
}

inline KeyType Flag(Member<bool> at) {
  return Stored(at,
                [](const Value& value, const Names&) { return value.Flag(); });
}

template <class Type>
KeyType Number(Member<Type> at, Range range) {
  return Stored(at, [=](const Value& value, const Names&) {
    return value.Number(range);
  });
}

template <class Type>
KeyType Number(Member<Type> at, Interval range, const char* advice) {
  return Stored(at, [=](const Value& value, const Names&) {
    const double number = value.Number();
    if (number < range.lower || number > range.upper) value.Fail(advice);
    return number;
  });
}

// The member is an enumeration or a bool, whose values have these names.
template <class Type>
KeyType Choice(Member<Type> at, const Names& names) {
  return {
      [=](const Value& value, const KeyContext&, Scenario& s) {
        if (value) at(s) = static_cast<Type>(value.Choice(names));
      },
      [=](const Scenario& s) {
        return ToNode(names[static_cast<int>(at(const_cast<Scenario&>(s)))]);
      }};
}

// A list of numbers. A member that is
// not optional is zero by default.
template <class Type>
KeyType List(Member<Type> at, Per per, Range range = Range::kAny,
             KeyType::Shape shape = KeyType::Shape::kOther) {
  return {[=](const Value& value, const KeyContext& context, Scenario& s) {
            if (!value && !std::is_same_v<Type, Vector>) return;
            const Names names = context.Names(per);
            at(s) = value && shape == KeyType::Shape::kOther
                        ? value.ToVector(names, range)
                        : value.Each(names, range);
          },
          Written(at), per, shape};
}

// The same, but one number may stand for all entries.
template <class Type>
KeyType OneOrEach(Member<Type> at, Per per, Range range = Range::kNonNegative) {
  return List(at, per, range, KeyType::Shape::kOneOrEach);
}

// A symmetric positive definite matrix.
inline KeyType Gain(Member<std::optional<Matrix>> at, Per per) {
  const auto read = [](const Value& value, const Names& names) {
    Matrix gain = value.Symmetric(names);
    if (!Cholesky(gain)) {
      value.Fail(
          fmt::format("the gain is not positive definite: its smallest "
                      "eigenvalue is {:.4g}; enlarge its diagonal",
                      SmallestEigenvalue(gain)));
    }
    return gain;
  };
  return Stored(at, read, per, KeyType::Shape::kSymmetric);
}

inline KeyType Late(KeyType type) {
  type.late = true;
  return type;
}

// A length of time that is a whole number of steps. The default is rounded to
// one.
inline KeyType Period(Member<double> at, Range range,
                      std::int64_t most_steps = kMaxSteps) {
  const auto read = [=](const Value& value, const KeyContext&, Scenario& s) {
    const Stepping& stepping = s.simulation;
    double& period = at(s);
    if (value) period = value.Number(range);
    const double steps = period / stepping.timestep;
    if (steps > static_cast<double>(most_steps)) {
      value.Fail(
          fmt::format("{:g} s is {:.3g} steps, more than the limit of {}; "
                      "shorten it or raise simulation.timestep",
                      period, steps, most_steps));
    }
    const std::int64_t whole =
        std::max<std::int64_t>(stepping.Steps(period), period > 0 ? 1 : 0);
    if (std::abs(steps - static_cast<double>(whole)) <= 1e-6) return;
    period = stepping.Time(whole);
    if (!value) return;
    value.Fail(
        fmt::format("this is not a whole number of time steps of {:g} s; use "
                    "{:.10g}, or change simulation.timestep",
                    stepping.timestep, period));
  };
  return Late({read, Written(at)});
}

// A block that another layer reads.
inline KeyType Block(Member<Node> at) {
  return {[=](const Value& value, const KeyContext&, Scenario& s) {
            if (value) at(s) = value.node();
          },
          [=](const Scenario& s) {
            const Node& node = at(const_cast<Scenario&>(s));
            return node.kind == Node::Kind::kNull ? std::nullopt
                                                  : std::optional(node);
          }};
}

// The keys that each have a form of their own, in compound_keys.cc.
KeyType Format();
KeyType Constants();
KeyType SystemPlugin();
KeyType PluginParameters(Member<Parameters> at, PluginKind kind,
                         bool with_defaults);
KeyType TypedModelPart(const std::string& name);
KeyType DrivenJoints();
KeyType Scene();
KeyType SolverPlugin();
KeyType Schur();
KeyType SolverMatrix(const std::string& name);
KeyType LawName();
KeyType Correction();
KeyType WeightsSection();
KeyType Schedule();
KeyType Integral();
KeyType FrictionSection();
KeyType SwingUp();
KeyType Start();
KeyType PlantName();
KeyType InputLimit();
KeyType Lag();
KeyType VelocitySource();
KeyType Seams();
KeyType Pushes();
KeyType Expectations();

}  // namespace kinshape::keys
