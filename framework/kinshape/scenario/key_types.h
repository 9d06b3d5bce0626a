// The types that a row gives to a key. Each takes AT(member), the member of
// Scenario that holds the value. Its initial value is the key's default.
#pragma once

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/scenario/keys.h"

// clang-format off
#define AT(member) (+[](Scenario& s) -> auto& { return s.member; })
// clang-format on

namespace kinshape::keys {

using enum Per;
using Range::kNonNegative, Range::kPositive;
using enum Step;
using Names = std::vector<std::string>;
using MaybeNode = std::optional<Node>;
template <class Type>
using Member = Type& (*)(Scenario&);

std::vector<Key> MachineKeys();
std::vector<Key> ControllerKeys();
std::vector<Key> RunKeys();

// These two are in reference_keys.cc.
void ReadSchedule(const Value& value, Reading& in);
KeyType PathKey();

// These are in drive_keys.cc and plant_keys.cc.
KeyType Drives();
// The numbers that a drive of this type may have.
Names DriveNumbers(const std::string& type);
// Numbers of a machine by name: its "bodies", "joints", "actuators" or
// "drives".
KeyType Changes(Member<std::vector<SceneEdit>> at, const std::string& element);
void ReadPlantConstants(const Value& value, Reading& in);
// Adds all that follows from plant.constants to the plant's other differences,
// since a filled-in scenario has numbers in place of its formulas.
void ExpandPlantConstants(Reading& in);

// The absolute path of the model file that `value` names.
std::string FindModelFile(const Value& value, const Reading& in);

Node ToNode(double number);
Node ToNode(std::uint64_t whole);
Node ToNode(bool flag);
Node ToNode(const std::string& text);
Node ToNode(const Vector& values);  // NaN is written as null.
Node ToNode(const Matrix& symmetric);
Node ToNode(const Eigen::MatrixXd& matrix);
Node ToNode(const Parameters& parameters);
Node ToNode(const TargetChange& change);
Node ToNode(const Push& push);
MaybeNode ToNode(const Node& block);
inline Node ToNode(const SwingUpChoice& choice) { return SwingUpNode(choice); }
// The keys under these three have rows of their own.
inline Node ToNode(const Imu& /*imu*/) { return Node::Map(); }
inline Node ToNode(const Weights& /*weights*/) { return Node::Map(); }
inline Node ToNode(const FrictionChoice& /*choice*/) { return Node::Map(); }

template <class Item>
Node ToNode(const std::vector<Item>& items) {
  Node list = Node::List();
  for (const Item& item : items) list.children.push_back(ToNode(item));
  return list;
}

template <class Type>
MaybeNode ToNode(const std::optional<Type>& value) {
  return value ? MaybeNode(ToNode(*value)) : std::nullopt;
}

template <class Type>
KeyType::Write Written(Member<Type> at) {
  return
      [at](const Scenario& s) { return ToNode(at(const_cast<Scenario&>(s))); };
}

template <class Type>
KeyType::Write WrittenIfAny(Member<Type> at) {
  return [at](const Scenario& s) {
    const Type& value = at(const_cast<Scenario&>(s));
    return value.size() == 0 ? std::nullopt : MaybeNode(ToNode(value));
  };
}

// `read` gives the member's value from a key that is present.
template <class Type, class Read>
KeyType Stored(Member<Type> at, Read read, Per per = kNothing,
               KeyShape shape = KeyShape::kOther) {
  const auto store = [=](const Value& value, Reading& in) {
    if (value) at(in) = read(value, in.Names(per));
  };
  return {store, Written(at), per, shape};
}

template <class Type>
KeyType Number(Member<Type> at, Range range, Interval bounds = {},
               const char* advice = "") {
  return Stored(at, [=](const Value& value, const Names&) {
    const double number = value.Number(range);
    if (number < bounds.lower || number > bounds.upper) value.Fail(advice);
    return number;
  });
}

// The member is an enumeration or a bool, whose values have these names.
template <class Type>
KeyType Choice(Member<Type> at, const Names& names) {
  const auto read = [=](const Value& value, Reading& in) {
    if (value) at(in) = static_cast<Type>(value.Choice(names));
  };
  return {
      read, [=](const Scenario& s) {
        return ToNode(names[static_cast<int>(at(const_cast<Scenario&>(s)))]);
      }};
}

// A list of numbers. A member that is not optional is zero by default.
template <class Type>
KeyType List(Member<Type> at, Per per, Range range = Range::kAny,
             KeyShape shape = KeyShape::kOther) {
  const auto read = [=](const Value& value, Reading& in) {
    if (value && shape == KeyShape::kOther) {
      at(in) = value.ToVector(in.Names(per), range);
    } else if (value || std::is_same_v<Type, Vector>) {
      at(in) = value.Each(in.Names(per), range);
    }
  };
  return {read, Written(at), per, shape};
}

// The same, but one number may stand for all entries.
template <class Type>
KeyType OneOrEach(Member<Type> at, Per per, Range range = kNonNegative) {
  return List(at, per, range, KeyShape::kOneOrEach);
}

// True, false, or a map of further keys such as `example`. The member is an
// optional.
template <class Type>
KeyType FlagOrMap(Member<std::optional<Type>> at, const std::string& example) {
  const auto read = [=](const Value& value, Reading& in) {
    if (!value) return;
    if (value.node().kind != Node::Kind::kMap && !value.IsFlag())
      value.Fail("give true, false, or a map such as " + example);
    if (!value.IsFlag() || value.Flag()) at(in) = Type();
  };
  return {read, Written(at), kNothing, KeyShape::kFlagOrMap};
}

// A map of further keys.
KeyType Section();

KeyType Flag(Member<bool> at);
// The parameters that the named plugin declares.
KeyType PluginParameters(Member<Parameters> at, Member<std::string> plugin,
                         PluginKind kind, bool with_defaults = true);

const LoadedPlugin& ReadPlugin(const Value& name, const Reading& in,
                               PluginKind kind);
// The plugins of this kind that take formulas, for a message.
std::string FormulaReaders(const Reading& in, PluginKind kind);
MaybeNode Child(const Node& map, const std::string& name);
// Reads a list of maps that each have a `time` and the given other keys.
std::vector<Value> ReadEvents(const Value& value, Names keys);
// The time of an event, which takes effect at the nearest step.
double ReadInstant(const Value& value, const Stepping& stepping);

}  // namespace kinshape::keys
