// The keys that say which machine a scenario is about.
#include "kinshape/scenario/key_types.h"
#include "kinshape/scenario/typed.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/text.h"

namespace kinshape::keys {
namespace {

void ReadFormat(const Value& value, Reading& /*in*/) {
  if (value && value.Number() != kFormatVersion)
    value.Fail(fmt::format(
        "this kinshape reads format {}; use a newer kinshape", kFormatVersion));
}

void ReadConstants(const Value& value, Reading& in) {
  in.constants = value.Constants();
}

void ReadDefinitions(const Value& value, Reading& in) {
  constexpr std::size_t kMostDefinitions = 200;
  if (value.Keys().size() > kMostDefinitions)
    value.Fail(fmt::format("more than the limit of {} definitions; use fewer",
                           kMostDefinitions));
  for (const std::string& name : value.Keys()) {
    if (const std::string fault = NameFault(name); !fault.empty())
      value[name].Fail(fault + "; choose another name");
    in.definitions.push_back(
        {name, value[name].Required(name + ": 1 + cos(q2)").Text()});
  }
}

MaybeNode WriteDefinitions(const Scenario& s) {
  if (s.definitions.empty()) return std::nullopt;
  Node map = Node::Map();
  for (const auto& [name, text] : s.definitions)
    map.Add(name, Node::Text(text));
  return map;
}

void ReadSystemPlugin(const Value& value, Reading& in) {
  const Value system =
      Value(*in.document)["system"].Required("system: {plugin: pendubot}");
  const Value name = value.Required("plugin: pendubot");
  const LoadedPlugin& plugin = ReadPlugin(name, in, PluginKind::kSystem);
  in.system.plugin = plugin.info.name;
  if (plugin.system().reads_formulas())
    in.system.request.typed = ReadTypedModel(system);
}

// The parts of a typed model are read together, with system.plugin.
KeyType TypedPart(const std::string& name, KeyShape shape = KeyShape::kOther) {
  const auto refuse = [](const Value& value, Reading& in) {
    if (!value || in.system.request.typed) return;
    value.Fail(
        "this system has its own model; remove this, or set system.plugin to " +
        FormulaReaders(in, PluginKind::kSystem));
  };
  const auto write = [=](const Scenario& s) {
    Node parts = Node::Map();
    if (s.system.request.typed) WriteTypedModel(*s.system.request.typed, parts);
    return Child(parts, name);
  };
  return {refuse, write, kJoint, shape};
}

void ReadDrivenJoints(const Value& value, Reading& in) {
  for (const Value& joint : value.Items())
    in.system.request.actuated.push_back(joint.Text());
  if (!value.Items().empty() && in.document->Find("scene") == nullptr)
    value.Fail(
        "this names the driven joints of a scene file; give `scene` too, or "
        "remove it");
}

void ReadScene(const Value& value, Reading& in) {
  if (in.registry->Find(in.system.plugin).system().reads_scene())
    value.Required("scene: my_machine.xml");
  if (value) in.system.request.scene_path = FindModelFile(value, in);
}

void ReadLocks(const Value& value, Reading& in) {
  if (!value) return;
  std::vector<JointLock>& locks = in.system.request.locked;
  if (value.node().kind == Node::Kind::kMap) {
    for (const std::string& name : value.Keys())
      locks.push_back({name, value[name] ? std::optional(value[name].Number())
                                         : std::nullopt});
  } else {
    for (const Value& item : value.Items()) {
      if (std::ranges::count(locks, item.Text(), &JointLock::name) == 0)
        locks.push_back({item.Text()});
    }
  }
  if (!locks.empty() &&
      !in.registry->Find(in.system.plugin).system().reads_scene())
    value.Fail(
        "only the joints of a model file can be locked; remove this, or take "
        "the joint out of the system's equations");
}

BaseChoice& BaseOf(const Value& value, Reading& in) {
  if (!in.system.request.base)
    value.Fail(
        "only the base of a model file can be chosen; remove this, or set "
        "system.plugin to scene");
  return *in.system.request.base;
}

void ReadBase(const Value& value, Reading& in) {
  if (in.registry->Find(in.system.plugin).system().reads_scene())
    in.system.request.base.emplace();
  if (!value) return;
  BaseChoice& base = BaseOf(value, in);
  if (value.node().kind != Node::Kind::kMap) {
    const Names kinds{"fixed", "free", "rolling"};
    if (value.node().text == "pivot")
      value.Fail(
          "say where the pivot is, as in {point: [0, 0, -0.1], axis: [0, 1, "
          "0]}");
    base.kind = kinds[value.Choice(kinds)];
    return;
  }
  const auto read = [](const Value& list) {
    const std::vector<double> xyz = list.Numbers({"x", "y", "z"});
    return std::array{xyz[0], xyz[1], xyz[2]};
  };
  base.point = read(value.WithKeys({"point", "axis"})["point"].Required(
      "point: [0, 0, -0.1]"));
  if (value["axis"]) base.axis = read(value["axis"]);
}

MaybeNode WriteBase(const Scenario& s) {
  const BaseChoice base = s.system.request.base.value_or(BaseChoice());
  if (!base.point) return base.kind.empty() ? MaybeNode() : ToNode(base.kind);
  Node pivot = Node::Map();
  pivot.Add("point", Node::Numbers(*base.point));
  if (base.axis) pivot.Add("axis", Node::Numbers(*base.axis));
  return pivot;
}

void ReadWheelRadius(const Value& value, Reading& in) {
  if (value) BaseOf(value, in).wheel_radius = value.Number(kPositive);
}

MaybeNode WriteWheelRadius(const Scenario& s) {
  const double radius =
      s.system.request.base.value_or(BaseChoice()).wheel_radius;
  return radius > 0 ? MaybeNode(ToNode(radius)) : std::nullopt;
}

MaybeNode WriteLocks(const Scenario& s) {
  if (s.system.request.locked.empty()) return std::nullopt;
  Node map = Node::Map();
  for (const JointLock& lock : s.system.request.locked)
    map.Add(lock.name, ToNode(lock.position).value_or(Node()));
  return map;
}

}  // namespace

std::string FindModelFile(const Value& value, const Reading& in) {
  std::string found = value.Text();
  if (MemoryFile::Find(found)) return found;
  std::error_code error;
  std::filesystem::path path = in.document->file().parent_path() / found;
  // On the command line, a path from the working folder is as natural.
  if (!std::filesystem::exists(path, error) && !value.node().origin.empty())
    path = found;
  found = std::filesystem::canonical(path, error);
  if (error) {
    value.Fail(fmt::format(
        "cannot find {}: {}; the path is relative to the scenario file",
        Abbreviate(path.string()), error.message()));
  }
  return found;
}

std::vector<Key> MachineKeys() {
  return {
      {"format", kMachine,
       KeyType(ReadFormat, [](auto&) { return Node::Number(kFormatVersion); })},
      {"constants", kMachine, {ReadConstants, WrittenIfAny(AT(constants))}},
      {"definitions", kMachine, {ReadDefinitions, WriteDefinitions}},
      {"system", kMachine, Section()},
      {"system.plugin", kMachine,
       KeyType(ReadSystemPlugin, Written(AT(system.plugin)))},
      {"system.parameters", kMachine,
       PluginParameters(AT(system.request.parameters), AT(system.plugin),
                        PluginKind::kSystem)},
      {"system.coordinates", kMachine, TypedPart("coordinates")},
      {"system.units", kMachine, TypedPart("units")},
      {"system.free", kMachine, TypedPart("free")},
      {"system.inputs", kMachine, TypedPart("inputs")},
      {"system.inertia", kMachine, TypedPart("inertia", KeyShape::kSymmetric)},
      {"system.potential", kMachine, TypedPart("potential")},
      {"system.input_matrix", kMachine, TypedPart("input_matrix")},
      {"system.damping", kMachine, TypedPart("damping")},
      {"system.ranges", kMachine, TypedPart("ranges")},
      {"system.speed_limits", kMachine, TypedPart("speed_limits")},
      {"system.limits", kMachine, TypedPart("limits")},
      {"system.actuated", kMachine,
       KeyType(ReadDrivenJoints, WrittenIfAny(AT(system.request.actuated))), "",
       "", "the driven joints"},
      {"system.locked", kMachine, KeyType(ReadLocks, WriteLocks),
       "position of a locked joint"},
      {"system.base", kMachine, KeyType(ReadBase, WriteBase), "", "",
       "how the root body is held"},
      {"system.wheel_radius", kMachine,
       KeyType(ReadWheelRadius, WriteWheelRadius), "wheel radius", "m"},
      {"system.bodies", kMachine,
       Changes(AT(system.request.changes), "bodies")},
      {"system.joints", kMachine,
       Changes(AT(system.request.changes), "joints")},
      {"system.actuators", kMachine,
       Changes(AT(system.request.changes), "actuators")},
      {"scene", kMachine,
       KeyType(ReadScene, WrittenIfAny(AT(system.request.scene_path)))}};
}

}  // namespace kinshape::keys
