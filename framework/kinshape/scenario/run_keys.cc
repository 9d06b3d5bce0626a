// The keys that describe a run and its real-world effects.
#include <algorithm>
#include <cmath>

#include "kinshape/scenario/key_types.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/limits.h"

namespace kinshape::keys {
namespace {

void ReadStart(const Value& value, Reading& in) {
  in.initial_q = value ? value.ToVector(in.Names(kJoint)) : in.target;
}

// A length of time that is a whole number of steps. A default is rounded to
// one.
KeyType Period(Member<double> at, Range range,
               std::int64_t most_steps = kMaxSteps) {
  const auto read = [=](const Value& value, Reading& in) {
    const Stepping& stepping = in.simulation;
    double& period = at(in);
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
  return {read, Written(at)};
}

void ReadLag(const Value& value, Reading& in) {
  if (value) in.effects.lag = value.Number(kNonNegative);
  if (in.effects.lag > 0 && in.effects.lag < in.simulation.timestep / 2)
    value.Fail(
        "a lag under half a time step cannot be integrated; use 0, or lower "
        "simulation.timestep");
}

void ReadActuatorGain(const Value& value, Reading& in) {
  in.effects.gain = value ? value.Each(in.Names(kInput), Range::kAny)
                          : Vector::Ones(in.info.input_count());
}

// A list that stays empty, and is not written, unless it is given.
KeyType IfGiven(Member<Vector> at, Per per, Range range) {
  const auto read = [=](const Value& value, Reading& in) {
    if (value) at(in) = value.Each(in.Names(per), range);
  };
  return {read, WrittenIfAny(at), per, KeyShape::kOneOrEach};
}

KeyType Jitter() {
  KeyType type = Period(AT(simulation.jitter), kNonNegative);
  type.read = [read = type.read](const Value& value, Reading& in) {
    read(value, in);
    const Stepping& stepping = in.simulation;
    if (stepping.jitter > 0 && stepping.Steps(stepping.jitter) >=
                                   stepping.Steps(stepping.control_period))
      value.Fail(
          "a period must stay positive; make this less than "
          "simulation.control_period");
  };
  return type;
}

void ReadPlantScene(const Value& value, Reading& in) {
  if (value) in.effects.plant_scene = FindModelFile(value, in);
}

KeyType Drawing() {
  const auto read = [](const Value& value, Reading& /*in*/) {
    if (value && value.node().kind != Node::Kind::kMap)
      value.Fail("give a map, such as {scene: picture.xml}");
    if (value) value["scene"].Required("scene: picture.xml");
  };
  return {read, [](const Scenario& s) {
            return s.drawing.scene.empty() ? MaybeNode() : Node::Map();
          }};
}

void ReadDrawnScene(const Value& value, Reading& in) {
  if (value) in.drawing.scene = FindModelFile(value, in);
}

void ReadDrawnJoints(const Value& value, Reading& in) {
  for (const std::string& name : value.Keys()) {
    const Expression formula =
        value[name].Required(name + ": 2 * q1").AsFormula();
    try {
      const Formulas tried({formula},
                           Symbols::OfCoordinates(in.info, in.PlantNumbers()));
    } catch (const InputError& error) {
      in.document->Fail(error.key(), error.what());
    }
    in.drawing.joints[name] = formula;
  }
}

MaybeNode WriteDrawnJoints(const Scenario& s) {
  if (s.drawing.joints.empty()) return std::nullopt;
  Node map = Node::Map();
  for (const auto& [name, formula] : s.drawing.joints)
    map.Add(name, Node::Text(formula.text));
  return map;
}

// Writes null for what is left out.
KeyType AlwaysWritten(KeyType type) {
  type.write = [write = type.write](auto& s) {
    return write(s).value_or(Node());
  };
  return type;
}

KeyType UnlessDefault(KeyType type) {
  type.write = [write = type.write](const Scenario& s) {
    return write(s)->text == write({})->text ? std::nullopt : write(s);
  };
  return type;
}

std::uint64_t ReadSeed(const Value& value, const Names& /*names*/) {
  return value.Whole(0, kMaxSeed);
}

// One number stands for all hinges, and null in a list for a reading that does
// not wrap.
void ReadSeams(const Value& value, Reading& in) {
  if (!value || (value.IsFlag() && !value.Flag())) return;
  if (value.IsFlag() || value.node().kind == Node::Kind::kMap)
    value.Fail(
        "give the lowest reading of the hinges, such as 0 or -pi, or a list "
        "with null for each joint that does not wrap");
  const bool each = value.node().kind == Node::Kind::kList;
  Vector seams = Vector::Constant(in.info.joints(), kNaN);
  for (int i = 0; i < seams.size(); ++i) {
    const Value seam = each ? value.SizedItems(in.Names(kJoint))[i] : value;
    const Coordinate& joint = in.info.coordinates[i];
    if (seam && joint.is_hinge()) seams[i] = seam.Number();
    if (seam && each && !joint.is_hinge())
      seam.Fail("'" + joint.name + "' is a slide and cannot wrap; write null");
  }
  if (!seams.array().isNaN().all()) in.effects.seams = seams;
}

void ReadPushes(const Value& value, Reading& in) {
  for (const Value& entry : ReadEvents(value, {"duration", "force"})) {
    const Push push{ReadInstant(entry["time"], in.simulation),
                    ReadInstant(entry["duration"], in.simulation),
                    entry["force"]
                        .Required("a list with a force for each joint")
                        .ToVector(in.Names(kJoint))};
    if (in.simulation.Steps(push.duration) < 1)
      entry["duration"].Fail("a push must last a time step or more");
    in.effects.pushes.push_back(push);
  }
}

void ReadExpect(const Value& value, Reading& in) {
  in.expect =
      ReadBounds(value, in.info, in.swing_up.has_value(), in.path.has_value());
}

Node WriteExpect(const Scenario& s) {
  Node map = Node::Map();
  for (const auto& [name, bound] : s.expect)
    map.Add(name, bound.size() == 1 ? ToNode(bound[0]) : ToNode(bound));
  return map;
}

// A block that a later layer reads.
KeyType Block(Member<Node> at) {
  return Stored(at, [](const Value& value, auto) { return value.node(); });
}

void ReadRegion(const Value& value, Reading& in) {
  if (!value) return;
  value.WithKeys({"q", "v"});
  const auto half_widths = [&](const char* key) {
    return value[key]
        .Required(std::string(key) + ": [1, 1]")
        .Each(in.Names(kJoint), kPositive);
  };
  in.region = {half_widths("q"), half_widths("v")};
}

MaybeNode WriteRegion(const Scenario& s) {
  if (!s.region) return std::nullopt;
  Node box = Node::Map();
  box.Add("q", ToNode(s.region->q));
  box.Add("v", ToNode(s.region->v));
  return box;
}

}  // namespace

std::vector<Key> RunKeys() {
  return {
      {"initial", kRun, Section()},
      {"initial.q", kTrial, KeyType(ReadStart, Written(AT(initial_q)), kJoint),
       "start", "%", "the start"},
      {"initial.v", kTrial, List(AT(initial_v), kJoint), "starting speed",
       "%/s"},

      {"simulation", kRun, Section()},
      {"simulation.duration", kRun, Period(AT(simulation.duration), kPositive),
       "duration", "s"},
      {"simulation.timestep", kDesign,
       Number(AT(simulation.timestep), kPositive), "time step", "s"},
      {"simulation.log_period", kRun,
       Period(AT(simulation.log_period), kPositive)},
      {"simulation.plant", kDesign,
       Choice(AT(simulation.plant), {"mujoco", "model"}), "", "",
       "or model, for the equations alone"},
      {"simulation.control_period", kDesign,
       Period(AT(simulation.control_period), kNonNegative), "control period",
       "s", "0 is continuous feedback"},
      {"simulation.jitter", kRun, UnlessDefault(Jitter()),
       "jitter of the period", "s"},
      {"simulation.integrator", kDesign,
       Choice(AT(simulation.integrator), {"rk4", "adaptive"})},
      {"simulation.tolerance", kRun,
       Number(AT(simulation.tolerance), Range::kAny, {1e-14, 1e-2},
              "give a number from 1e-14 to 1e-2")},
      {"simulation.joint_limits", kDesign, Flag(AT(simulation.joint_limits))},
      {"simulation.contacts", kDesign, Flag(AT(simulation.contacts))},
      {"simulation.settling_band", kTrial,
       OneOrEach(AT(simulation.settling_band), kJoint, kPositive),
       "settling band", "%"},

      {"plant", kRun, Section()},
      {"plant.parameters", kRun,
       PluginParameters(AT(effects.plant_parameters), AT(system.plugin),
                        PluginKind::kSystem, false)},
      {"plant.scene", kRun,
       KeyType(ReadPlantScene, WrittenIfAny(AT(effects.plant_scene)))},
      {"plant.constants", kRun,
       KeyType(ReadPlantConstants, WrittenIfAny(AT(effects.plant_constants)))},
      {"plant.bodies", kRun, Changes(AT(effects.plant_changes), "bodies")},
      {"plant.joints", kRun, Changes(AT(effects.plant_changes), "joints")},
      {"plant.actuators", kRun,
       Changes(AT(effects.plant_changes), "actuators")},
      {"plant.drives", kRun, Changes(AT(effects.plant_changes), "drives")},
      {"plant.viscous_friction", kRun,
       OneOrEach(AT(effects.viscous_friction), kJoint), "viscous friction"},
      {"plant.coulomb_friction", kRun,
       OneOrEach(AT(effects.coulomb_friction), kJoint), "dry friction"},
      {"plant.friction_velocity", kRun,
       Number(AT(effects.friction_velocity), kPositive)},

      {"actuators", kRun, Section()},
      {"actuators.drives", kMachine, Drives(), "", "",
       "what each input commands"},
      {"actuators.limit", kDesign,
       AlwaysWritten(OneOrEach(AT(effects.input_limit), kInput, kPositive)),
       "input limit", "%"},
      {"actuators.lag", kRun, KeyType(ReadLag, Written(AT(effects.lag))),
       "lag of the actuators", "s"},
      {"actuators.delay", kRun,
       Period(AT(effects.delay), kNonNegative, kMaxDelaySteps),
       "delay of the command", "s"},
      {"actuators.gain", kRun,
       KeyType(ReadActuatorGain, Written(AT(effects.gain)), kInput,
               KeyShape::kOneOrEach),
       "gain of the actuators"},
      {"actuators.dead_zone", kRun,
       IfGiven(AT(effects.dead_zone), kInput, kNonNegative), "dead zone", "%"},

      {"sensors", kRun, Section()},
      {"sensors.position_noise", kRun,
       OneOrEach(AT(effects.position_noise), kJoint), "noise on the position",
       "%"},
      {"sensors.velocity_noise", kRun,
       OneOrEach(AT(effects.velocity_noise), kJoint), "noise on the speed",
       "%/s"},
      {"sensors.position_resolution", kRun,
       OneOrEach(AT(effects.position_resolution), kJoint),
       "resolution of the position", "%"},
      {"sensors.velocity_resolution", kRun,
       OneOrEach(AT(effects.velocity_resolution), kJoint),
       "resolution of the speed", "%/s"},
      {"sensors.position_offset", kRun,
       IfGiven(AT(effects.position_offset), kJoint, Range::kAny),
       "offset of the encoder", "%"},
      {"sensors.position_gain", kRun,
       IfGiven(AT(effects.position_gain), kJoint, Range::kAny),
       "gain of the encoder"},
      {"sensors.seed", kRun, Stored(AT(effects.seed), ReadSeed),
       "seed of the noise"},
      {"sensors.velocity", kDesign,
       UnlessDefault(
           Choice(AT(effects.estimates_velocity), {"measured", "estimated"}))},
      {"sensors.bandwidth", kDesign, Number(AT(rig.bandwidth), kPositive),
       "bandwidth of the estimator", "rad/s",
       "of the estimated velocities, rad/s"},
      {"sensors.wrap", kDesign,
       KeyType(ReadSeams, WrittenIfAny(AT(effects.seams)), kJoint,
               KeyShape::kOneOrEach),
       "lowest reading", "%"},
      {"sensors.imu", kDesign, FlagOrMap(AT(effects.imu), "{height: 0.05}")},
      {"sensors.imu.height", kDesign,
       Number(AT(effects.imu->height), Range::kAny), "height of the IMU", "m",
       "above the axle"},
      {"sensors.imu.gyro_bias", kRun,
       Number(AT(effects.imu->gyro_bias), Range::kAny), "bias of the gyroscope",
       "rad/s"},
      {"sensors.imu.gyro_noise", kRun,
       Number(AT(effects.imu->gyro_noise), kNonNegative),
       "noise of the gyroscope", "rad/s"},
      {"sensors.imu.accelerometer_noise", kRun,
       Number(AT(effects.imu->accelerometer_noise), kNonNegative),
       "noise of the accelerometer", "m/s²"},

      {"drawing", kRun, Drawing()},
      {"drawing.scene", kRun,
       KeyType(ReadDrawnScene, Written(AT(drawing.scene)))},
      {"drawing.joints", kRun, KeyType(ReadDrawnJoints, WriteDrawnJoints)},

      {"pushes", kRun, KeyType(ReadPushes, Written(AT(effects.pushes)))},
      {"region", kDesign, KeyType(ReadRegion, WriteRegion)},
      {"expect", kRun, KeyType(ReadExpect, WriteExpect)},
      {"sweep", kRun, Block(AT(sweep))},
      {"tune", kRun, Block(AT(tune))},
      {"fit", kRun, Block(AT(fit))}};
}

}  // namespace kinshape::keys
