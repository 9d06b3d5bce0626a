#include "kinshape/scenario/scenario.h"
#include "kinshape/scenario/typed.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

Node VectorNode(const Vector& values) { return Node::Numbers(Span(values)); }

// From the upper triangle, which is all that the reader keeps.
Node MatrixNode(const Matrix& matrix) {
  const Matrix symmetric = matrix.selfadjointView<Eigen::Upper>();
  if (symmetric.isDiagonal(0)) return VectorNode(symmetric.diagonal());
  Node rows = Node::List();
  for (int i = 0; i < symmetric.rows(); ++i)
    rows.children.push_back(VectorNode(symmetric.col(i)));
  return rows;
}

Node FlagNode(bool flag) { return Node::Text(flag ? "true" : "false"); }

Node MapNode(std::initializer_list<std::pair<const char*, Node>> entries) {
  Node map = Node::Map();
  for (const auto& [key, value] : entries) map.Add(key, value);
  return map;
}

Node ParametersNode(const Parameters& parameters) {
  Node map = Node::Map();
  for (const auto& [name, value] : parameters)
    map.Add(name, Node::Number(value));
  return map;
}

Node SystemNode(const SystemChoice& system) {
  Node node =
      MapNode({{"plugin", Node::Text(system.plugin)},
               {"parameters", ParametersNode(system.request.parameters)}});
  if (system.request.typed) WriteTypedModel(*system.request.typed, node);
  if (!system.request.actuated.empty()) {
    Node& joints = node.Add("actuated", Node::List());
    for (const std::string& joint : system.request.actuated)
      joints.children.push_back(Node::Text(joint));
  }
  return node;
}

Node SolverNode(const Scenario& scenario) {
  const SolverChoice& solver = scenario.solver;
  const DesignParameters& numbers = scenario.numbers;
  Node node = Node::Map();
  if (!solver.plugin.empty()) node.Add("plugin", Node::Text(solver.plugin));
  if (numbers.a) node.Add("a", VectorNode(*numbers.a));
  if (numbers.b) node.Add("b", VectorNode(*numbers.b));
  if (numbers.schur) {
    node.Add("schur", numbers.schur_formula.empty()
                          ? Node::Number(*numbers.schur)
                          : Node::Text(numbers.schur_formula));
  }
  if (numbers.md) node.Add("md", MatrixNode(*numbers.md));
  if (solver.typed)
    WriteTypedDesign(*solver.typed, static_cast<int>(scenario.target.size()),
                     node);
  node.Add("tabulate", FlagNode(solver.tabulate));
  if (!solver.parameters.empty())
    node.Add("parameters", ParametersNode(solver.parameters));
  return node;
}

Node ControllerNode(const Scenario& scenario) {
  Node node = MapNode({{"law", Node::Text(scenario.law)},
                       {"target", VectorNode(scenario.target)}});
  if (scenario.numbers.kp) node.Add("kp", MatrixNode(*scenario.numbers.kp));
  if (scenario.numbers.kv) node.Add("kv", MatrixNode(*scenario.numbers.kv));
  if (scenario.correction) {
    Node& rows = node.Add("correction", Node::List());
    for (const auto& row : scenario.correction->rowwise())
      rows.children.push_back(
          Node::Numbers(std::vector<double>(row.begin(), row.end())));
  }
  if (scenario.weights) {
    node.Add("weights",
             MapNode({{"state", Node::Numbers(scenario.weights->state)},
                      {"input", Node::Numbers(scenario.weights->input)}}));
  }
  Node& schedule = node.Add("schedule", Node::List());
  for (const TargetChange& change : scenario.schedule) {
    schedule.children.push_back(
        MapNode({{"time", Node::Number(change.time)},
                 {"target", VectorNode(change.target)}}));
  }
  WriteRig(scenario.rig, node);
  if (scenario.swing_up) node.Add("swing_up", SwingUpNode(*scenario.swing_up));
  return node;
}

Node SteppingNode(const Stepping& stepping) {
  return MapNode(
      {{"duration", Node::Number(stepping.duration)},
       {"timestep", Node::Number(stepping.timestep)},
       {"log_period", Node::Number(stepping.log_period)},
       {"plant",
        Node::Text(stepping.plant == PlantKind::kModel ? "model" : "mujoco")},
       {"control_period", Node::Number(stepping.control_period)},
       {"integrator",
        Node::Text(stepping.integrator == Integrator::kAdaptive ? "adaptive"
                                                                : "rk4")},
       {"tolerance", Node::Number(stepping.tolerance)},
       {"joint_limits", FlagNode(stepping.joint_limits)},
       {"contacts", FlagNode(stepping.contacts)}});
}

void AddEffects(const Scenario& scenario, Node& root) {
  const Effects& effects = scenario.effects;
  root.Add("plant",
           MapNode({{"parameters", ParametersNode(effects.plant_parameters)},
                    {"viscous_friction", VectorNode(effects.viscous_friction)},
                    {"coulomb_friction", VectorNode(effects.coulomb_friction)},
                    {"friction_velocity",
                     Node::Number(effects.friction_velocity)}}));
  root.Add(
      "actuators",
      MapNode({{"limit", effects.input_limit ? VectorNode(*effects.input_limit)
                                             : Node()},
               {"lag", Node::Number(effects.lag)},
               {"delay", Node::Number(effects.delay)}}));
  Node& sensors = root.Add(
      "sensors",
      MapNode({{"position_noise", VectorNode(effects.position_noise)},
               {"velocity_noise", VectorNode(effects.velocity_noise)},
               {"position_resolution", VectorNode(effects.position_resolution)},
               {"velocity_resolution", VectorNode(effects.velocity_resolution)},
               {"seed", Node::Text(std::to_string(effects.seed))}}));
  if (effects.estimates_velocity)
    sensors.Add("velocity", Node::Text("estimated"));
  if (scenario.rig.bandwidth)
    sensors.Add("bandwidth", Node::Number(*scenario.rig.bandwidth));
  Node& pushes = root.Add("pushes", Node::List());
  for (const Push& push : effects.pushes) {
    pushes.children.push_back(
        MapNode({{"time", Node::Number(push.time)},
                 {"duration", Node::Number(push.duration)},
                 {"force", VectorNode(push.force)}}));
  }
}

}  // namespace

Document WriteScenario(const Scenario& scenario) {
  Node root = MapNode({{"format", Node::Number(kFormatVersion)}});
  if (!scenario.constants.empty())
    root.Add("constants", ParametersNode(scenario.constants));
  root.Add("system", SystemNode(scenario.system));
  if (!scenario.system.request.scene_path.empty())
    root.Add("scene", Node::Text(scenario.system.request.scene_path));
  root.Add("solver", SolverNode(scenario));
  root.Add("controller", ControllerNode(scenario));
  root.Add("initial", MapNode({{"q", VectorNode(scenario.initial_q)},
                               {"v", VectorNode(scenario.initial_v)}}));
  root.Add("simulation", SteppingNode(scenario.simulation));
  AddEffects(scenario, root);
  Node& expect = root.Add("expect", Node::Map());
  for (const auto& [name, bound] : scenario.expect)
    expect.Add(name, bound.size() == 1 ? Node::Number(bound[0])
                                       : Node::Numbers(bound));
  if (scenario.sweep.kind != Node::Kind::kNull)
    root.Add("sweep", scenario.sweep);
  if (scenario.tune.kind != Node::Kind::kNull) root.Add("tune", scenario.tune);
  return {std::move(root), "scenario.yaml"};
}

bool RestoreFormulas(const Document& written, const Parameters& constants,
                     Document& filled) {
  std::vector<std::string> names;
  for (const auto& constant : constants) names.push_back(constant.first);
  bool in_design = false;
  for (const Node& section : written.root().children) {
    if (section.key == "scene" || !section.Mentions(names)) continue;
    in_design = in_design || section.key == "system" ||
                section.key == "solver" || section.key == "controller" ||
                section.key == "constants";
    // The order of the constants matters, so they go back as a whole.
    if (section.kind != Node::Kind::kMap || section.key == "constants") {
      filled.Set(section.key, section);
      continue;
    }
    for (const Node& entry : section.children) {
      if (entry.Mentions(names))
        filled.Set(section.key + "." + entry.key, entry);
    }
  }
  return in_design;
}

}  // namespace kinshape
