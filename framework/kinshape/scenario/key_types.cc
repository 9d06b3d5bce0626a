#include "kinshape/scenario/key_types.h"

#include <cmath>

#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::keys {

Node ToNode(double number) {
  return std::isnan(number) ? Node() : Node::Number(number);
}
Node ToNode(std::uint64_t whole) { return Node::Text(std::to_string(whole)); }
Node ToNode(bool flag) { return Node::Text(flag ? "true" : "false"); }
Node ToNode(const std::string& text) { return Node::Text(text); }
Node ToNode(const Vector& values) {
  return ToNode(std::vector(values.begin(), values.end()));
}

// Only the upper triangle is read, so only that is written.
Node ToNode(const Matrix& symmetric) {
  const Eigen::MatrixXd whole = symmetric.selfadjointView<Eigen::Upper>();
  return whole.isDiagonal(0) ? ToNode(Vector(whole.diagonal())) : ToNode(whole);
}

Node ToNode(const Eigen::MatrixXd& matrix) {
  std::vector<std::vector<double>> rows;
  for (const auto& row : matrix.rowwise())
    rows.emplace_back(row.begin(), row.end());
  return ToNode(rows);
}

Node ToNode(const Parameters& parameters) {
  Node map = Node::Map();
  for (const auto& [name, value] : parameters) map.Add(name, ToNode(value));
  return map;
}

Node ToNode(const TargetChange& change) {
  Node map = ToNode(Parameters{{"time", change.time}});
  map.Add("target", ToNode(change.target));
  if (change.duration)
    map.Add("duration", *change.duration > 0 ? ToNode(*change.duration)
                                             : Node::Text("fastest"));
  return map;
}

Node ToNode(const Push& push) {
  Node map = ToNode(Parameters{{"time", push.time}});
  map.Add("duration", ToNode(push.duration));
  map.Add("force", ToNode(push.force));
  return map;
}

MaybeNode ToNode(const Node& block) {
  return block.kind == Node::Kind::kNull ? std::nullopt : MaybeNode(block);
}

KeyType Section() {
  return {[](const Value&, Reading&) {}, [](auto&) { return Node::Map(); }};
}

KeyType Flag(Member<bool> at) {
  return Stored(at, [](const Value& value, auto) { return value.Flag(); });
}

KeyType PluginParameters(Member<Parameters> at, Member<std::string> plugin,
                         PluginKind kind, bool with_defaults) {
  const auto read = [=](const Value& value, Reading& in) {
    std::vector<ParameterSpec> specs;
    if (!plugin(in).empty())
      specs = in.registry->Find(plugin(in), kind).info.parameters;
    value.WithKeys(NamesOf(specs));
    for (const ParameterSpec& spec : specs) {
      if (with_defaults && !spec.designed())
        at(in)[spec.name] = spec.default_value;
      if (!value[spec.name]) continue;
      at(in)[spec.name] = value[spec.name].Number(spec.range);
      if (kind != PluginKind::kSystem) in.given_parameters.push_back(spec.name);
    }
  };
  return {read, Written(at)};
}

const LoadedPlugin& ReadPlugin(const Value& name, const Reading& in,
                               PluginKind kind) {
  const std::string text = name.Text();
  try {
    return in.registry->Find(text, kind);
  } catch (const InputError& error) {
    name.Fail(error.what());
  }
}

std::string FormulaReaders(const Reading& in, PluginKind kind) {
  Names names;
  for (const LoadedPlugin& loaded : in.registry->plugins()) {
    if (loaded.kind() == kind &&
        (kind == PluginKind::kSystem ? loaded.system().reads_formulas()
                                     : loaded.solver().reads_formulas()))
      names.push_back(loaded.info.name);
  }
  return names.empty() ? "one that does" : Join(names, " or ");
}

MaybeNode Child(const Node& map, const std::string& name) {
  const Node* child = map.Find(name);
  return child != nullptr ? MaybeNode(*child) : std::nullopt;
}

std::vector<Value> ReadEvents(const Value& value, Names keys) {
  std::vector<Value> events = value.Items();
  if (events.size() > kMaxEvents)
    value.Fail(fmt::format("more than the limit of {} entries; use fewer",
                           kMaxEvents));
  keys.insert(keys.begin(), "time");
  for (const Value& event : events) event.WithKeys(keys);
  return events;
}

double ReadInstant(const Value& value, const Stepping& stepping) {
  const double time = value.Required("2").Number(kNonNegative);
  if (time / stepping.timestep > kMaxSteps)
    value.Fail("this is past the limit on steps; give an earlier time");
  return time;
}

}  // namespace kinshape::keys
