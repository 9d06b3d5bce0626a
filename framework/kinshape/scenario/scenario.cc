// Reads and writes scenarios by walking the table of keys.
#include <algorithm>
#include <map>

#include "kinshape/scenario/key_types.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

using KeyFilter = std::function<bool(const Key&)>;

// The keys directly under `section`, which is null for the top level.
const std::vector<const Key*>& KeysUnder(const Key* section) {
  static const auto kChildren = [] {
    std::map<const Key*, std::vector<const Key*>> children;
    for (const Key& key : Keys()) {
      const std::size_t dot = key.path.rfind('.');
      children[dot == std::string::npos ? nullptr
                                        : FindKey(key.path.substr(0, dot))]
          .push_back(&key);
      children[&key];
    }
    return children;
  }();
  return kChildren.at(section);
}

std::string LastName(const Key& key) {
  return key.path.substr(key.path.rfind('.') + 1);
}

// Reads the wanted keys under `section`, at any depth, and refuses unknown
// ones.
void ReadSection(const Key* section, const Value& value,
                 const KeyFilter& wanted, Reading& in) {
  std::vector<std::string> known;
  for (const Key* key : KeysUnder(section)) known.push_back(LastName(*key));
  if (known.empty()) return;
  // Its own reader judges a section that is given as anything but a map.
  if (section != nullptr && section->type.shape == KeyShape::kFlagOrMap &&
      value && value.node().kind != Node::Kind::kMap)
    return;
  value.WithKeys(known);
  for (const Key* key : KeysUnder(section)) {
    const Value child = value[LastName(*key)];
    if (wanted(*key)) key->type.read(child, in);
    ReadSection(key, child, wanted, in);
  }
}

// Adds the keys under `section` that are read up to `step`.
Node WriteSection(const Key* section, const Scenario& s, Step step, Node map) {
  for (const Key* key : KeysUnder(section)) {
    if (key->step > step && KeysUnder(key).empty()) continue;
    if (std::optional<Node> node = key->type.write(s))
      map.Add(LastName(*key), WriteSection(key, s, step, std::move(*node)));
  }
  return map;
}

bool IsMachineKey(const Key& key) { return key.step == Step::kMachine; }

Reading ReadMachine(const Document& document, const Registry& registry) {
  const Value root(document);
  Reading in;
  in.document = &document;
  in.registry = &registry;
  // A newer format may have keys that are unknown here, so it is read first.
  ReadKey("format", root["format"], in);
  ReadSection(nullptr, root, IsMachineKey, in);
  return in;
}

// The adaptive integrator has the model plant by default, and takes no other.
void SettleIntegrator(const Document& document, Scenario& scenario) {
  Stepping& stepping = scenario.simulation;
  if (stepping.integrator != Integrator::kAdaptive) return;
  if (document.Find("simulation.plant") == nullptr)
    stepping.plant = PlantKind::kModel;
  if (stepping.plant != PlantKind::kModel)
    document.Fail("simulation.integrator",
                  "this needs simulation.plant: model; set that, or use rk4");
  if (IsSampled(stepping, scenario.effects)) {
    document.Fail(
        "simulation.integrator",
        "this needs continuous feedback, without control_period, delay, noise, "
        "quantisation, wrapping, encoders' errors, servos or estimated "
        "velocities; use rk4");
  }
}

}  // namespace

std::vector<std::string> Reading::Names(Per per) const {
  if (per == Per::kNothing) return {};
  per = PerOn(info, per);
  if (per == Per::kInput) return NamesOf(info.inputs);
  std::vector<std::string> names = NamesOf(info.coordinates);
  for (int i = info.joints() - 1; per == Per::kDrivenJoint && i >= 0; --i) {
    if (info.IsFree(i)) names.erase(names.begin() + i);
  }
  for (int i = 0; per == Per::kState && i < info.joints(); ++i)
    names.push_back("the velocity of " + names[i]);
  return names;
}

const std::vector<Key>& Keys() {
  static const std::vector<Key> kKeys = [] {
    std::vector<Key> all;
    for (const auto& rows :
         {keys::MachineKeys(), keys::ControllerKeys(), keys::RunKeys()})
      all.insert(all.end(), rows.begin(), rows.end());
    return all;
  }();
  return kKeys;
}

const Key* FindKey(const std::string& path) {
  const auto found = std::ranges::find(Keys(), path, &Key::path);
  return found == Keys().end() ? nullptr : &*found;
}

void ReadKey(const std::string& path, const Value& value, Reading& in) {
  const auto all = [](const Key&) { return true; };
  FindKey(path)->type.read(value, in);
  ReadSection(FindKey(path), value, all, in);
}

SystemChoice ReadSystemChoice(const Document& document,
                              const Registry& registry) {
  return ReadMachine(document, registry).system;
}

Scenario ReadScenario(const Document& document, const Registry& registry,
                      const SystemInfo& info, const Vector& home) {
  Reading in = ReadMachine(document, registry);
  in.target = home.size() > 0 ? home : Vector::Zero(info.joints());
  in.info = info;
  const Value root(document);
  // Periods and events are counted in time steps, so that key is read first.
  ReadKey("simulation.timestep", root["simulation"]["timestep"], in);
  ReadSection(nullptr, root, std::not_fn(IsMachineKey), in);
  in.effects.has_drives = HasDrives(info);
  keys::ExpandPlantConstants(in);
  SettleIntegrator(document, in);
  return in;
}

Document WriteScenario(const Scenario& scenario) {
  return {WriteSection(nullptr, scenario, Step::kRun, Node::Map()),
          "scenario.yaml"};
}

void EraseRepeatedAssumptions(const Scenario& scenario, Document& document) {
  Scenario stated = scenario;
  stated.effects.dead_zone.conservativeResizeLike(0 *
                                                  scenario.assume.dead_zone);
  const Document full = WriteScenario(stated);
  for (const Node& assumed : full.Find("controller.assume")->children) {
    for (const std::string section : {"actuators.", "sensors.", "plant."}) {
      const Node* flaw = full.Find(section + assumed.key);
      if (flaw != nullptr && flaw->Inline() == assumed.Inline())
        document.Erase("controller.assume." + assumed.key);
    }
  }
  if (const Node* rest = document.Find("controller.assume");
      rest != nullptr && rest->children.empty())
    document.Erase("controller.assume");
}

std::string Fingerprint(const Scenario& scenario, Step step) {
  // A law that is named may not give way to another.
  std::string text =
      (scenario.law_named ? "!" : "") +
      WriteSection(nullptr, scenario, step, Node::Map()).Inline();
  if (!scenario.path) return text;
  // A path is planned for the whole run, from numbers that its key does not
  // show.
  text += ExactNumber(scenario.simulation.duration) +
          Node::Numbers(scenario.path->times).Inline() +
          Node::Numbers(scenario.path->positions).Inline();
  return text;
}

Bounds ReadBounds(const Value& value, const SystemInfo& info, bool swing_up,
                  bool path) {
  Bounds bounds;
  for (const std::string& name :
       value.WithKeys(MetricNames(true, true)).Keys()) {
    const Value bound = value[name];
    if (!bound) continue;
    if (name == kSwingUpTime && !swing_up)
      bound.Fail(
          "only a swing-up has this metric; set controller.swing_up: true, or "
          "remove it");
    if (name == kTrackingError && !path)
      bound.Fail(
          "only a run with controller.path has this metric; for a planned "
          "move, bound peak_error");
    const bool each =
        name == "peak_input" && bound.node().kind == Node::Kind::kList;
    bounds.emplace_back(name, each ? bound.Numbers(NamesOf(info.inputs))
                                   : bound.Numbers({name}));
  }
  return bounds;
}

Parameters Scenario::PlantNumbers() const {
  // Of two numbers with one name, the first stays.
  Parameters numbers = effects.plant_constants;
  for (const Parameters* more :
       {&constants, &effects.plant_parameters, &system.request.parameters})
    numbers.insert(more->begin(), more->end());
  return numbers;
}

std::vector<std::string> FileKeysOf(const Document& document) {
  std::vector<std::string> keys;
  for (const char* key :
       {"scene", "plant.scene", "drawing.scene", "controller.path"}) {
    const Node* node = document.Find(key);
    if (node != nullptr && node->kind == Node::Kind::kScalar)
      keys.emplace_back(key);
  }
  return keys;
}

}  // namespace kinshape
