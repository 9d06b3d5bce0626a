#include "kinshape/scenario/key_types.h"
#include "kinshape/scenario/typed.h"

#define AT(member)             \
  +[](Scenario & s) -> auto& { \
    return s.member;           \
  }

namespace kinshape {
namespace keys {
namespace {

using enum Step;
using enum Per;
using enum Range;
constexpr bool kRedesigned = true;

std::vector<Key> Table() {
  // Each row has the path, the step, the type, the label, the unit and the
  // note.
  // clang-format off
  std::vector<Key> keys{
    {"format", kMachine, Format()},
    {"constants", kMachine, Constants()},
    {"system", kMachine, Section()},
    {"system.plugin", kMachine, SystemPlugin()},
    {"system.parameters", kMachine, PluginParameters(AT(system.request.parameters), PluginKind::kSystem, true)}};
  for (const std::string& name : kTypedModelKeys)
    keys.push_back({"system." + name, kMachine, TypedModelPart(name)});
  keys.insert(keys.end(), {
    {"system.actuated", kMachine, DrivenJoints(), "", "", "the driven joints"},
    {"scene", kMachine, Scene()},

    {"solver", kDesign, Section()},
    {"solver.plugin", kDesign, SolverPlugin(), "", "", "the simplest with the widest domain"},
    {"solver.a", kDesign, List(AT(numbers.a), kDrivenJoint), "a", "",
     "the inverse of Md at the target: its driven diagonal,", kRedesigned},
    {"solver.b", kDesign, List(AT(numbers.b), kDrivenJoint), "b", "", "its coupling to the free joint,", kRedesigned},
    {"solver.schur", kDesign, Schur(), "s on the section", "", "and its Schur complement", kRedesigned},
    {"solver.md", kDesign, SolverMatrix("md"), "Md", "", "the shaped inertia", kRedesigned},
    {"solver.md_inverse", kDesign, SolverMatrix("md_inverse")},
    {"solver.vd", kDesign, SolverMatrix("vd")},
    {"solver.tabulate", kDesign, Flag(AT(solver.tabulate))},
    {"solver.parameters", kDesign, PluginParameters(AT(solver.parameters), PluginKind::kSolver, true), "", "",
     "how the design changes away from the target"},

    {"controller", kDesign, Section()},
    {"controller.law", kDesign, LawName(), "", "", "or lqr, for the linear baseline", kRedesigned},
    {"controller.target", kDesign, List(AT(target), kJoint), "target", "%"},
    {"controller.kp", kDesign, Gain(AT(numbers.kp), kDrivenJoint), "gain Kp", "", "stiffness of Vd", kRedesigned},
    {"controller.kv", kDesign, Gain(AT(numbers.kv), kInput), "gain Kv", "", "damping", kRedesigned},
    {"controller.correction", kDesign, Correction(), "", "", "a linear term, for the free joint's damping", kRedesigned},
    {"controller.weights", kDesign, WeightsSection(), "", "", "the cost that the numbers were designed for", kRedesigned},
    {"controller.weights.state", kDesign, Stored(AT(weights->state), [](const Value& value, const Names& names) {
       return value.Numbers(names, kNonNegative); }, kState)},
    {"controller.weights.input", kDesign, Stored(AT(weights->input), [](const Value& value, const Names& names) {
       return value.Numbers(names, kPositive); }, kInput), "weight"},
    {"controller.schedule", kDesign, Schedule()},
    {"controller.integral", kDesign, Integral(), "time constant of the integral action", "s", "time constant, s", kRedesigned},
    {"controller.friction", kDesign, FrictionSection(), "", "", "what is known of it, and compensated"},
    {"controller.friction.viscous", kDesign, OneOrEach(AT(rig.friction->viscous), kJoint), "known viscous friction"},
    {"controller.friction.coulomb", kDesign, OneOrEach(AT(rig.friction->coulomb), kJoint), "known dry friction"},
    {"controller.friction.velocity", kDesign, Number(AT(rig.friction->velocity), kPositive)},
    {"controller.friction.share", kDesign, Number(AT(rig.friction->share), {0, 1}, "give a share from 0 to 1")},
    {"controller.swing_up", kDesign, SwingUp(), "", "", "weights, each relative to its default"},

    {"initial", kRun, Section()},
    {"initial.q", kTrial, Start(), "start", "%", "the start"},
    {"initial.v", kTrial, List(AT(initial_v), kJoint), "starting speed", "%/s"},

    {"simulation", kRun, Section()},
    {"simulation.duration", kRun, Period(AT(simulation.duration), kPositive), "duration", "s"},
    {"simulation.timestep", kDesign, Number(AT(simulation.timestep), kPositive), "time step", "s"},
    {"simulation.log_period", kRun, Period(AT(simulation.log_period), kPositive)},
    {"simulation.plant", kEffects, PlantName(), "", "", "or model, for the equations alone"},
    {"simulation.control_period", kDesign, Period(AT(simulation.control_period), kNonNegative), "control period", "s",
     "0 is continuous feedback"},
    {"simulation.integrator", kDesign, Choice(AT(simulation.integrator), {"rk4", "adaptive"})},
    {"simulation.tolerance", kRun, Number(AT(simulation.tolerance), {1e-14, 1e-2}, "give a number from 1e-14 to 1e-2")},
    {"simulation.joint_limits", kDesign, Flag(AT(simulation.joint_limits))},
    {"simulation.contacts", kDesign, Flag(AT(simulation.contacts))},

    {"plant", kRun, Section()},
    {"plant.parameters", kEffects, PluginParameters(AT(effects.plant_parameters), PluginKind::kSystem, false)},
    {"plant.viscous_friction", kEffects, OneOrEach(AT(effects.viscous_friction), kJoint), "viscous friction"},
    {"plant.coulomb_friction", kEffects, OneOrEach(AT(effects.coulomb_friction), kJoint), "dry friction"},
    {"plant.friction_velocity", kEffects, Number(AT(effects.friction_velocity), kPositive)},

    {"actuators", kRun, Section()},
    {"actuators.limit", kDesign, InputLimit(), "input limit", "%"},
    {"actuators.lag", kEffects, Lag(), "lag of the actuators", "s"},
    {"actuators.delay", kEffects, Period(AT(effects.delay), kNonNegative, kMaxDelaySteps), "delay of the command", "s"},

    {"sensors", kRun, Section()},
    {"sensors.position_noise", kEffects, OneOrEach(AT(effects.position_noise), kJoint), "noise on the position", "%"},
    {"sensors.velocity_noise", kEffects, OneOrEach(AT(effects.velocity_noise), kJoint), "noise on the speed", "%/s"},
    {"sensors.position_resolution", kEffects, OneOrEach(AT(effects.position_resolution), kJoint),
     "resolution of the position", "%"},
    {"sensors.velocity_resolution", kEffects, OneOrEach(AT(effects.velocity_resolution), kJoint),
     "resolution of the speed", "%/s"},
    {"sensors.seed", kRun, Stored(AT(effects.seed), [](const Value& value, const Names&) {
       return value.Whole(0, kMaxSeed); }), "seed of the noise"},
    {"sensors.velocity", kDesign, VelocitySource()},
    {"sensors.bandwidth", kDesign, Number(AT(rig.bandwidth), kPositive), "bandwidth of the estimator", "rad/s",
     "of the estimated velocities, rad/s", kRedesigned},
    {"sensors.wrap", kDesign, Seams(), "lowest reading", "%"},

    {"pushes", kRun, Pushes()},
    {"expect", kRun, Expectations()},
    {"sweep", kRun, Block(AT(sweep))},
    {"tune", kRun, Block(AT(tune))}});
  // clang-format on
  return keys;
}

}  // namespace
}  // namespace keys

const std::vector<Key>& Keys() {
  static const std::vector<Key> kKeys = keys::Table();
  return kKeys;
}

}  // namespace kinshape

#undef AT
