// The keys that change the numbers of the model or the plant by name.
#include "kinshape/scenario/key_types.h"
#include "kinshape/support/names.h"

namespace kinshape::keys {
namespace {

Names AttributesOf(const std::string& element, const Value& entry,
                   const std::string& name, const Reading& in) {
  if (element == "bodies") return {"mass", "com", "inertia"};
  if (element == "joints")
    return {"damping", "friction", "armature", "stiffness", "springref"};
  if (element == "actuators") return {"gear", "gain", "kv"};
  const auto drive =
      std::ranges::find(in.system.drives, name, &DriveChoice::input);
  if (drive == in.system.drives.end())
    entry.Fail(
        "actuators.drives has no such entry; describe the drive there first");
  return DriveNumbers(drive->type);
}

std::vector<double> ReadAttribute(const std::string& element,
                                  const std::string& attribute,
                                  const Value& value) {
  if (attribute == "com") return value.Numbers({"x", "y", "z"});
  if (attribute == "inertia")
    return value.Numbers(
        {"the first principal moment", "the second", "the third"},
        kNonNegative);
  return {value.Number(element == "actuators" || attribute == "springref"
                           ? Range::kAny
                       : element == "drives" ? kPositive
                                             : kNonNegative)};
}

void AddUnlessGiven(const SceneEdit& change, std::vector<SceneEdit>& changes) {
  const auto same = [&](const SceneEdit& other) {
    return other.SetsTheSame(change);
  };
  if (std::ranges::none_of(changes, same)) changes.push_back(change);
}

}  // namespace

KeyType Changes(Member<std::vector<SceneEdit>> at, const std::string& element) {
  const auto read = [=](const Value& value, Reading& in) {
    if (value && &at(in) == &in.system.request.changes &&
        !in.registry->Find(in.system.plugin).system().reads_scene())
      value.Fail(
          "this changes a model file, and the system is none; use "
          "system.parameters or constants");
    for (const std::string& name : value.Keys()) {
      const Value entry = value[name];
      for (const std::string& attribute :
           entry.WithKeys(AttributesOf(element, entry, name, in)).Keys()) {
        if (!entry[attribute]) continue;
        at(in).push_back({element, name, attribute,
                          ReadAttribute(element, attribute, entry[attribute])});
      }
    }
  };
  const auto write = [=](const Scenario& s) {
    Node map = Node::Map();
    for (const SceneEdit& change : at(const_cast<Scenario&>(s))) {
      if (change.element != element) continue;
      if (map.Find(change.name) == nullptr) map.Add(change.name, Node::Map());
      std::ranges::find(map.children, change.name, &Node::key)
          ->Add(change.attribute, change.values.size() == 1
                                      ? ToNode(change.values[0])
                                      : ToNode(change.values));
    }
    return map.children.empty() ? std::nullopt : MaybeNode(map);
  };
  return {read, write};
}

void ReadPlantConstants(const Value& value, Reading& in) {
  const Names known = Mapped(in.constants, &Parameters::value_type::first);
  for (const std::string& name : value.WithKeys(known).Keys()) {
    if (value[name]) in.effects.plant_constants[name] = value[name].Number();
  }
}

void ExpandPlantConstants(Reading& in) {
  Effects& effects = in.effects;
  if (effects.plant_constants.empty()) return;
  Document document = *in.document;
  for (const auto& [name, number] : effects.plant_constants)
    document.Set("constants." + name, ToNode(number));
  const auto add_changed = [](const Parameters& model, const Parameters& plant,
                              Parameters& changes) {
    for (const auto& [name, number] : plant) {
      if (number != model.at(name)) changes.emplace(name, number);
    }
  };
  const Value root(document);
  const SystemChoice real = ReadSystemChoice(document, *in.registry);
  add_changed(in.constants, root.Constants(), effects.plant_constants);
  add_changed(in.system.request.parameters, real.request.parameters,
              effects.plant_parameters);
  for (std::size_t i = 0; i < real.drives.size(); ++i) {
    Parameters changed;
    add_changed(in.system.drives[i].numbers, real.drives[i].numbers, changed);
    for (const auto& [name, number] : changed)
      AddUnlessGiven({"drives", real.drives[i].input, name, {number}},
                     effects.plant_changes);
  }
  // A plant with a file of its own takes none of the model's changes.
  for (std::size_t i = 0;
       effects.plant_scene.empty() && i < real.request.changes.size(); ++i) {
    if (real.request.changes[i].values != in.system.request.changes[i].values)
      AddUnlessGiven(real.request.changes[i], effects.plant_changes);
  }
  for (int i = 0; real.request.typed && i < in.info.joints(); ++i) {
    const Coordinate& joint = real.request.typed->info.coordinates[i];
    if (joint.damping != in.system.request.typed->info.coordinates[i].damping)
      AddUnlessGiven({"joints", joint.name, "damping", {joint.damping}},
                     effects.plant_changes);
  }
}

}  // namespace kinshape::keys
