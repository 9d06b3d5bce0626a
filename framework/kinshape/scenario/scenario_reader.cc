#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/loop/summary.h"
#include "kinshape/scenario/scenario.h"
#include "kinshape/scenario/typed.h"
#include "kinshape/scenario/value.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

using Names = std::vector<std::string>;

const LoadedPlugin& ReadPlugin(const Value& name, const Registry& registry,
                               PluginKind kind) {
  const std::string text = name.Text();
  try {
    return registry.Find(text, kind);
  } catch (const InputError& error) {
    name.Fail(error.what());
  }
}

Parameters ReadGivenParameters(const Value& value, const PluginInfo& plugin) {
  value.WithKeys(NamesOf(plugin.parameters));
  Parameters parameters;
  for (const ParameterSpec& spec : plugin.parameters) {
    if (value[spec.name])
      parameters[spec.name] = value[spec.name].Number(spec.range);
  }
  return parameters;
}

Parameters ReadAllParameters(const Value& value, const PluginInfo& plugin) {
  Parameters parameters = ReadGivenParameters(value, plugin);
  for (const ParameterSpec& spec : plugin.parameters)
    parameters.emplace(spec.name, spec.default_value);
  return parameters;
}

std::string ReadScenePath(const Value& value, const Document& document) {
  if (MemoryFile::Find(value.Text())) return value.Text();
  std::error_code error;
  std::filesystem::path path = document.file().parent_path() / value.Text();
  // On the command line, a path from the working folder is as natural.
  if (!std::filesystem::exists(path, error) && !value.node().origin.empty())
    path = value.Text();
  const std::filesystem::path found = std::filesystem::canonical(path, error);
  if (error) {
    value.Fail(fmt::format(
        "cannot find {}: {}; the path is relative to the scenario file",
        Abbreviate(path.string()), error.message()));
  }
  return found;
}

std::string FormulaReaders(const Registry& registry, PluginKind kind) {
  Names names;
  for (const LoadedPlugin& loaded : registry.plugins()) {
    if (loaded.kind() == kind &&
        (kind == PluginKind::kSystem ? loaded.system().reads_formulas()
                                     : loaded.solver().reads_formulas()))
      names.push_back(loaded.info.name);
  }
  return names.empty() ? "one that does" : Join(names, " or ");
}

std::vector<Value> ReadEvents(const Value& value) {
  std::vector<Value> events = value.Items();
  if (events.size() > kMaxEvents)
    value.Fail(fmt::format("more than the limit of {} entries; use fewer",
                           kMaxEvents));
  return events;
}

class ScenarioReader {
 public:
  ScenarioReader(const Document& document, const Registry& registry,
                 const SystemInfo& info)
      : root_(document),
        registry_(registry),
        joints_(NamesOf(info.coordinates)),
        inputs_(NamesOf(info.inputs)),
        driven_(joints_),
        zero_(Vector::Zero(info.joints())) {
    driven_.erase(driven_.begin() + info.unactuated);
    scenario_.system = ReadSystemChoice(document, registry);
    scenario_.constants = root_.Constants();
    ReadStepping(root_["simulation"], document);
    ReadSolver(root_["solver"]);
    ReadController(root_["controller"]);
    const Value initial = root_["initial"].WithKeys({"q", "v"});
    scenario_.initial_q =
        initial["q"] ? initial["q"].ToVector(joints_) : scenario_.target;
    scenario_.initial_v = initial["v"] ? initial["v"].ToVector(joints_) : zero_;
    ReadPlant(root_["plant"]);
    ReadActuators(root_["actuators"]);
    ReadSensors(root_["sensors"]);
    ReadPushes(root_["pushes"]);
    RequireAdaptiveApplies();
    scenario_.expect =
        ReadBounds(root_["expect"], info, scenario_.swing_up.has_value());
    if (root_["sweep"]) scenario_.sweep = root_["sweep"].node();
    if (root_["tune"]) scenario_.tune = root_["tune"].node();
  }

  const Scenario& scenario() const { return scenario_; }

 private:
  // A length of time that is a whole number of steps.
  double ReadPeriod(const Value& value, double fallback, Range range,
                    std::int64_t most_steps = kMaxSteps) const {
    const Stepping& stepping = scenario_.simulation;
    const double period = value ? value.Number(range) : fallback;
    const double steps = period / stepping.timestep;
    if (steps > static_cast<double>(most_steps)) {
      value.Fail(
          fmt::format("{:g} s is {:.3g} steps, more than the limit of {}; "
                      "shorten it or raise simulation.timestep",
                      period, steps, most_steps));
    }
    const std::int64_t whole =
        std::max<std::int64_t>(stepping.Steps(period), period > 0 ? 1 : 0);
    if (std::abs(steps - static_cast<double>(whole)) <= 1e-6) return period;
    if (!value) return stepping.Time(whole);
    value.Fail(
        fmt::format("this is not a whole number of time steps of {:g} s; use "
                    "{:.10g}, or change simulation.timestep",
                    stepping.timestep, stepping.Time(whole)));
  }

  // The time of an event, which takes effect at the nearest step.
  double ReadInstant(const Value& value) const {
    const double time = value.Required("2").Number(Range::kNonNegative);
    if (time / scenario_.simulation.timestep > kMaxSteps)
      value.Fail("this is past the limit on steps; give an earlier time");
    return time;
  }

  void ReadStepping(const Value& value, const Document& document) {
    value.WithKeys({"duration", "timestep", "log_period", "plant",
                    "control_period", "integrator", "tolerance", "joint_limits",
                    "contacts"});
    Stepping& stepping = scenario_.simulation;
    if (value["timestep"])
      stepping.timestep = value["timestep"].Number(Range::kPositive);
    stepping.duration =
        ReadPeriod(value["duration"], stepping.duration, Range::kPositive);
    stepping.log_period =
        ReadPeriod(value["log_period"], stepping.log_period, Range::kPositive);
    stepping.control_period =
        ReadPeriod(value["control_period"], 0, Range::kNonNegative);
    if (value["integrator"])
      stepping.integrator = static_cast<Integrator>(
          value["integrator"].Choice({"rk4", "adaptive"}));
    if (stepping.integrator == Integrator::kAdaptive)
      stepping.plant = PlantKind::kModel;
    if (value["plant"])
      stepping.plant =
          static_cast<PlantKind>(value["plant"].Choice({"mujoco", "model"}));
    if (value["tolerance"]) stepping.tolerance = value["tolerance"].Number();
    if (!(stepping.tolerance >= 1e-14 && stepping.tolerance <= 1e-2)) {
      document.Fail("simulation.tolerance", "give a number from 1e-14 to 1e-2");
    }
    if (value["joint_limits"])
      stepping.joint_limits = value["joint_limits"].Flag();
    if (value["contacts"]) stepping.contacts = value["contacts"].Flag();
  }

  void ReadSolver(const Value& value) {
    value.WithKeys({"plugin", "a", "b", "schur", "md", "md_inverse", "vd",
                    "tabulate", "parameters"});
    const LoadedPlugin* named =
        value["plugin"]
            ? &ReadPlugin(value["plugin"], registry_, PluginKind::kSolver)
            : nullptr;
    const PluginInfo plugin = named != nullptr ? named->info : PluginInfo();
    scenario_.solver = {plugin.name,
                        ReadAllParameters(value["parameters"], plugin),
                        !value["tabulate"] || value["tabulate"].Flag(),
                        std::nullopt, named != nullptr};
    if (named != nullptr && named->solver().reads_formulas()) {
      scenario_.solver.typed = ReadTypedDesign(value, joints_);
      return;
    }
    for (const char* key : {"vd", "md_inverse", "md"}) {
      if (value[key] &&
          (key != std::string("md") || value[key].node().Mentions(joints_)))
        value[key].Fail(
            "this needs a solver that takes formulas; set solver.plugin to " +
            FormulaReaders(registry_, PluginKind::kSolver));
    }
    DesignParameters& numbers = scenario_.numbers;
    if (value["a"]) numbers.a = value["a"].ToVector(driven_);
    if (value["b"]) numbers.b = value["b"].ToVector(driven_);
    if (value["schur"]) ReadSchur(value["schur"]);
    if (!value["md"]) return;
    if (numbers.a || numbers.b || numbers.schur)
      value["md"].Fail("Md is given twice; keep either md, or a, b and schur");
    numbers.md = value["md"].Symmetric(joints_);
  }

  void ReadSchur(const Value& value) {
    const std::string text = value.Text();
    if (Lowercase(text).find('z') == std::string::npos) {
      scenario_.numbers.schur = value.Number();
      return;
    }
    try {
      const Formula formula(text, static_cast<int>(driven_.size()),
                            scenario_.constants);
      scenario_.numbers.schur = formula.Value(zero_.data());
      if (!formula.constant()) scenario_.numbers.schur_formula = text;
    } catch (const InputError& error) {
      value.Fail(error.what());
    }
    if (!std::isfinite(*scenario_.numbers.schur))
      value.Fail(
          "the formula is not finite at z = 0; use one that is finite and "
          "positive");
  }

  static Matrix ReadGain(const Value& value, const Names& names) {
    Matrix gain = value.Symmetric(names);
    if (!Cholesky(gain)) {
      value.Fail(
          fmt::format("the gain is not positive definite: its smallest "
                      "eigenvalue is {:.4g}; enlarge its diagonal",
                      SmallestEigenvalue(gain)));
    }
    return gain;
  }

  static Eigen::MatrixXd ReadRows(const Value& value, const Names& rows,
                                  const Names& columns) {
    Eigen::MatrixXd matrix(rows.size(), columns.size());
    for (int i = 0; i < matrix.rows(); ++i) {
      const std::vector<double> row =
          value.SizedItems(rows)[i].Numbers(columns);
      std::copy(row.begin(), row.end(), matrix.row(i).begin());
    }
    return matrix;
  }

  void ReadController(const Value& value) {
    value.WithKeys({"law", "target", "kp", "kv", "correction", "weights",
                    "schedule", "swing_up", "integral", "friction"});
    scenario_.rig = ReadRig(value, joints_);
    scenario_.swing_up = ReadSwingUp(value["swing_up"], joints_);
    scenario_.law_named = static_cast<bool>(value["law"]);
    if (value["law"]) scenario_.law = Lowercase(Trim(value["law"].Text()));
    scenario_.target =
        value["target"] ? value["target"].ToVector(joints_) : zero_;
    if (value["kp"]) scenario_.numbers.kp = ReadGain(value["kp"], driven_);
    if (value["kv"]) scenario_.numbers.kv = ReadGain(value["kv"], inputs_);
    Names states = joints_;
    for (const std::string& joint : joints_)
      states.push_back("the velocity of " + joint);
    if (value["correction"])
      scenario_.correction = ReadRows(value["correction"], inputs_, states);
    if (const Value weights = value["weights"].WithKeys({"state", "input"})) {
      scenario_.weights = {
          weights["state"]
              ? weights["state"].Numbers(states, Range::kNonNegative)
              : std::vector<double>(states.size(), 1),
          weights["input"] ? weights["input"].Numbers(inputs_, Range::kPositive)
                           : std::vector<double>(inputs_.size(), 1)};
    }
    std::int64_t last_step = 0;
    for (const Value& entry : ReadEvents(value["schedule"])) {
      entry.WithKeys({"time", "target"});
      const double time = ReadInstant(entry["time"]);
      if (scenario_.simulation.Steps(time) <= last_step) {
        entry["time"].Fail(
            "times must rise, by a step or more, from zero; controller.target "
            "is the first target");
      }
      last_step = scenario_.simulation.Steps(time);
      scenario_.schedule.push_back(
          {time, entry["target"]
                     .Required("a list like controller.target")
                     .ToVector(joints_)});
    }
  }

  void ReadPlant(const Value& value) {
    value.WithKeys({"parameters", "viscous_friction", "coulomb_friction",
                    "friction_velocity"});
    Effects& effects = scenario_.effects;
    effects.plant_parameters = ReadGivenParameters(
        value["parameters"], registry_.Find(scenario_.system.plugin).info);
    effects.viscous_friction = value["viscous_friction"].Each(joints_);
    effects.coulomb_friction = value["coulomb_friction"].Each(joints_);
    if (value["friction_velocity"])
      effects.friction_velocity =
          value["friction_velocity"].Number(Range::kPositive);
  }

  void ReadActuators(const Value& value) {
    value.WithKeys({"limit", "lag", "delay"});
    Effects& effects = scenario_.effects;
    if (value["limit"])
      effects.input_limit = value["limit"].Each(inputs_, Range::kPositive);
    if (value["lag"]) effects.lag = value["lag"].Number(Range::kNonNegative);
    if (effects.lag > 0 && effects.lag < scenario_.simulation.timestep / 2) {
      value["lag"].Fail(
          "a lag under half a time step cannot be integrated; use 0, or lower "
          "simulation.timestep");
    }
    effects.delay =
        ReadPeriod(value["delay"], 0, Range::kNonNegative, kMaxDelaySteps);
  }

  void ReadSensors(const Value& value) {
    value.WithKeys({"position_noise", "velocity_noise", "position_resolution",
                    "velocity_resolution", "seed", "velocity", "bandwidth"});
    Effects& effects = scenario_.effects;
    effects.position_noise = value["position_noise"].Each(joints_);
    effects.velocity_noise = value["velocity_noise"].Each(joints_);
    effects.position_resolution = value["position_resolution"].Each(joints_);
    effects.velocity_resolution = value["velocity_resolution"].Each(joints_);
    effects.estimates_velocity =
        value["velocity"] &&
        value["velocity"].Choice({"measured", "estimated"}) == 1;
    if (value["bandwidth"])
      scenario_.rig.bandwidth = value["bandwidth"].Number(Range::kPositive);
    if (value["seed"]) effects.seed = value["seed"].Whole(0, kMaxSeed);
  }

  void ReadPushes(const Value& value) {
    for (const Value& entry : ReadEvents(value)) {
      entry.WithKeys({"time", "duration", "force"});
      const Push push{ReadInstant(entry["time"]),
                      ReadInstant(entry["duration"]),
                      entry["force"]
                          .Required("a list with a force for each joint")
                          .ToVector(joints_)};
      if (scenario_.simulation.Steps(push.duration) < 1)
        entry["duration"].Fail("a push must last a time step or more");
      scenario_.effects.pushes.push_back(push);
    }
  }

  void RequireAdaptiveApplies() const {
    const Stepping& stepping = scenario_.simulation;
    if (stepping.integrator != Integrator::kAdaptive) return;
    const Value integrator = root_["simulation"]["integrator"];
    if (stepping.plant != PlantKind::kModel)
      integrator.Fail(
          "this needs simulation.plant: model; set that, or use rk4");
    if (stepping.control_period > 0 || scenario_.effects.measured()) {
      integrator.Fail(
          "this needs continuous feedback, without control_period, delay, "
          "noise, quantisation or estimated velocities; use rk4");
    }
  }

  Value root_;
  const Registry& registry_;
  Names joints_;
  Names inputs_;
  Names driven_;
  Vector zero_;
  Scenario scenario_;
};

}  // namespace

SystemChoice ReadSystemChoice(const Document& document,
                              const Registry& registry) {
  const Value root(document);
  if (const Value format = root["format"];
      format && format.Number() != kFormatVersion) {
    format.Fail(fmt::format(
        "this kinshape reads format {}; use a newer kinshape", kFormatVersion));
  }
  root.WithKeys({"system", "scene", "solver", "controller", "initial",
                 "simulation", "plant", "actuators", "sensors", "pushes",
                 "expect", "sweep", "tune", "format", "constants"});
  Names keys{"plugin", "parameters", "actuated"};
  keys.insert(keys.end(), kTypedModelKeys.begin(), kTypedModelKeys.end());
  const Value system =
      root["system"].Required("system: {plugin: pendubot}").WithKeys(keys);
  const LoadedPlugin& plugin =
      ReadPlugin(system["plugin"].Required("plugin: pendubot"), registry,
                 PluginKind::kSystem);
  SystemChoice choice{plugin.info.name, {}};
  choice.request.parameters =
      ReadAllParameters(system["parameters"], plugin.info);
  if (plugin.system().reads_formulas())
    choice.request.typed = ReadTypedModel(system);
  for (const std::string& key : kTypedModelKeys) {
    if (system[key] && !choice.request.typed) {
      system[key].Fail(
          "this system has its own model; remove this, or set system.plugin "
          "to " +
          FormulaReaders(registry, PluginKind::kSystem));
    }
  }
  if (plugin.system().reads_scene())
    root["scene"].Required("scene: my_machine.xml");
  if (root["scene"])
    choice.request.scene_path = ReadScenePath(root["scene"], document);
  for (const Value& joint : system["actuated"].Items())
    choice.request.actuated.push_back(joint.Text());
  if (!choice.request.actuated.empty() && !root["scene"]) {
    system["actuated"].Fail(
        "this names the driven joints of a scene file; give `scene` too, or "
        "remove it");
  }
  return choice;
}

Scenario ReadScenario(const Document& document, const Registry& registry,
                      const SystemInfo& info) {
  return ScenarioReader(document, registry, info).scenario();
}

Bounds ReadBounds(const Value& value, const SystemInfo& info, bool swing_up) {
  Bounds bounds;
  for (const std::string& name : value.WithKeys(MetricNames(true)).Keys()) {
    const Value bound = value[name];
    if (!bound) continue;
    if (name == kSwingUpTime && !swing_up)
      bound.Fail(
          "only a swing-up has this figure; set controller.swing_up: true, or "
          "remove it");
    const bool each =
        name == "peak_input" && bound.node().kind == Node::Kind::kList;
    bounds.emplace_back(name, each ? bound.Numbers(NamesOf(info.inputs))
                                   : bound.Numbers({name}));
  }
  return bounds;
}

}  // namespace kinshape
