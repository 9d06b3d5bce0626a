// The keys that each have a form of their own.
#include "kinshape/scenario/key_types.h"
#include "kinshape/scenario/typed.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/memory_file.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::keys {
namespace {

using Context = KeyContext;
using MaybeNode = std::optional<Node>;

const LoadedPlugin& ReadPlugin(const Value& name, const Context& context,
                               PluginKind kind) {
  const std::string text = name.Text();
  try {
    return context.registry->Find(text, kind);
  } catch (const InputError& error) {
    name.Fail(error.what());
  }
}

std::string FormulaReaders(const Context& context, PluginKind kind) {
  Names names;
  for (const LoadedPlugin& loaded : context.registry->plugins()) {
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

std::vector<Value> ReadEvents(const Value& value) {
  std::vector<Value> events = value.Items();
  if (events.size() > kMaxEvents)
    value.Fail(fmt::format("more than the limit of {} entries; use fewer",
                           kMaxEvents));
  return events;
}

// The time of an event, which takes effect at the nearest step.
double ReadInstant(const Value& value, const Stepping& stepping) {
  const double time = value.Required("2").Number(Range::kNonNegative);
  if (time / stepping.timestep > kMaxSteps)
    value.Fail("this is past the limit on steps; give an earlier time");
  return time;
}

}  // namespace

KeyType Format() {
  return {[](const Value& value, const Context&, Scenario&) {
            if (value && value.Number() != kFormatVersion)
              value.Fail(fmt::format(
                  "this kinshape reads format {}; use a newer kinshape",
                  kFormatVersion));
          },
          [](const Scenario&) { return Node::Number(kFormatVersion); }};
}

KeyType Constants() {
  return {
      [](const Value& value, const Context&, Scenario& s) {
        s.constants = value.Constants();
      },
      WrittenUnlessEmpty(+[](Scenario & s) -> auto& { return s.constants; })};
}

KeyType SystemPlugin() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            const Value system = Value(*context.document)["system"].Required(
                "system: {plugin: pendubot}");
            const LoadedPlugin& plugin =
                ReadPlugin(value.Required("plugin: pendubot"), context,
                           PluginKind::kSystem);
            s.system.plugin = plugin.info.name;
            if (plugin.system().reads_formulas())
              s.system.request.typed = ReadTypedModel(system);
          },
          [](const Scenario& s) { return ToNode(s.system.plugin); }};
}

KeyType PluginParameters(Member<Parameters> at, PluginKind kind,
                         bool with_defaults) {
  const bool of_solver = kind == PluginKind::kSolver;
  return {[=](const Value& value, const Context& context, Scenario& s) {
            const std::string& name =
                of_solver ? s.solver.plugin : s.system.plugin;
            const PluginInfo plugin =
                name.empty() ? PluginInfo()
                             : context.registry->Find(name, kind).info;
            value.WithKeys(NamesOf(plugin.parameters));
            for (const ParameterSpec& spec : plugin.parameters) {
              if (with_defaults) at(s)[spec.name] = spec.default_value;
              if (value[spec.name])
                at(s)[spec.name] = value[spec.name].Number(spec.range);
            }
          },
          of_solver ? WrittenUnlessEmpty(at) : Written(at)};
}

// The parts are read together, with system.plugin.
KeyType TypedModelPart(const std::string& name) {
  return {
      [](const Value& value, const Context& context, Scenario& s) {
        if (value && !s.system.request.typed)
          value.Fail(
              "this system has its own model; remove this, or set "
              "system.plugin to " +
              FormulaReaders(context, PluginKind::kSystem));
      },
      [=](const Scenario& s) {
        Node system = Node::Map();
        if (s.system.request.typed)
          WriteTypedModel(*s.system.request.typed, system);
        return Child(system, name);
      },
      Per::kJoint,
      name == "inertia" ? KeyType::Shape::kSymmetric : KeyType::Shape::kOther};
}

KeyType DrivenJoints() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            for (const Value& joint : value.Items())
              s.system.request.actuated.push_back(joint.Text());
            if (!s.system.request.actuated.empty() &&
                context.document->Find("scene") == nullptr)
              value.Fail(
                  "this names the driven joints of a scene file; give `scene` "
                  "too, or remove it");
          },
          WrittenUnlessEmpty(+[](Scenario & s) -> auto& {
            return s.system.request.actuated;
          })};
}

KeyType Scene() {
  const auto read = [](const Value& value, const Context& context,
                       Scenario& s) {
    if (context.registry->Find(s.system.plugin).system().reads_scene())
      value.Required("scene: my_machine.xml");
    if (!value) return;
    std::string& found = s.system.request.scene_path = value.Text();
    if (MemoryFile::Find(found)) return;
    std::error_code error;
    std::filesystem::path path = context.document->file().parent_path() / found;
    // On the command line, a path from the working folder is as natural.
    if (!std::filesystem::exists(path, error) && !value.node().origin.empty())
      path = found;
    found = std::filesystem::canonical(path, error);
    if (error) {
      value.Fail(fmt::format(
          "cannot find {}: {}; the path is relative to the scenario file",
          Abbreviate(path.string()), error.message()));
    }
  };
  return {read, WrittenUnlessEmpty(+[](Scenario & s) -> auto& {
            return s.system.request.scene_path;
          })};
}

KeyType SolverPlugin() {
  return {
      [](const Value& value, const Context& context, Scenario& s) {
        if (!value) return;
        const LoadedPlugin& named =
            ReadPlugin(value, context, PluginKind::kSolver);
        s.solver = {.plugin = named.info.name, .parameters = {}, .named = true};
        if (named.solver().reads_formulas())
          s.solver.typed = ReadTypedDesign(Value(*context.document)["solver"],
                                           context.Names(Per::kJoint));
      },
      WrittenUnlessEmpty(
          +[](Scenario & s) -> auto& { return s.solver.plugin; })};
}

KeyType Schur() {
  const auto read = [](const Value& value, const Context& context,
                       Scenario& s) {
    if (!value) return;
    const std::string text = value.Text();
    if (Lowercase(text).find('z') == std::string::npos) {
      s.numbers.schur = value.Number();
      return;
    }
    try {
      const Formula formula(text, context.info.input_count(), s.constants);
      s.numbers.schur = formula.Value(Vector(Vector::Zero(kMaxJoints)).data());
      if (!formula.constant()) s.numbers.schur_formula = text;
    } catch (const InputError& error) {
      value.Fail(error.what());
    }
    if (!std::isfinite(*s.numbers.schur))
      value.Fail(
          "the formula is not finite at z = 0; use one that is finite and "
          "positive");
  };
  return {read, [](const Scenario& s) {
            return s.numbers.schur_formula.empty()
                       ? ToNode(s.numbers.schur)
                       : ToNode(s.numbers.schur_formula);
          }};
}

// Formulas are read together, with solver.plugin. Only `md` may be numbers.
KeyType SolverMatrix(const std::string& name) {
  const auto read = [=](const Value& value, const Context& context,
                        Scenario& s) {
    if (!value || s.solver.typed) return;
    const Names joints = context.Names(Per::kJoint);
    if (name != "md" || value.node().Mentions(joints))
      value.Fail(
          "this needs a solver that takes formulas; set solver.plugin to " +
          FormulaReaders(context, PluginKind::kSolver));
    if (s.numbers.a || s.numbers.b || s.numbers.schur)
      value.Fail("Md is given twice; keep either md, or a, b and schur");
    s.numbers.md = value.Symmetric(joints);
  };
  const auto write = [=](const Scenario& s) {
    Node solver = Node::Map();
    if (s.numbers.md) solver.Add("md", ToNode(*s.numbers.md));
    if (s.solver.typed)
      WriteTypedDesign(*s.solver.typed, static_cast<int>(s.target.size()),
                       solver);
    return Child(solver, name);
  };
  return {read, write, Per::kJoint, KeyType::Shape::kSymmetric};
}

KeyType LawName() {
  return {[](const Value& value, const Context&, Scenario& s) {
            s.law_named = static_cast<bool>(value);
            if (value) s.law = Lowercase(Trim(value.Text()));
          },
          [](const Scenario& s) { return ToNode(s.law); }};
}

KeyType Correction() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            if (!value) return;
            const Names states = context.Names(Per::kState);
            const std::vector<Value> rows =
                value.SizedItems(context.Names(Per::kInput));
            s.correction.emplace(rows.size(), states.size());
            for (int i = 0; i < std::ssize(rows); ++i)
              std::ranges::copy(rows[i].Numbers(states),
                                s.correction->row(i).begin());
          },
          [](const Scenario& s) { return ToNode(s.correction); }};
}

KeyType WeightsSection() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            if (!value) return;
            s.weights = {
                std::vector<double>(context.Names(Per::kState).size(), 1),
                std::vector<double>(context.info.inputs.size(), 1)};
          },
          [](const Scenario& s) {
            return s.weights ? MaybeNode(Node::Map()) : std::nullopt;
          }};
}

KeyType Schedule() {
  const auto read = [](const Value& value, const Context& context,
                       Scenario& s) {
    std::int64_t last_step = 0;
    for (const Value& entry : ReadEvents(value)) {
      const double time =
          ReadInstant(entry.WithKeys({"time", "target"})["time"], s.simulation);
      if (s.simulation.Steps(time) <= last_step)
        entry["time"].Fail(
            "times must rise, by a step or more, from zero; controller.target "
            "is the first target");
      last_step = s.simulation.Steps(time);
      s.schedule.push_back({time, entry["target"]
                                      .Required("a list like controller.target")
                                      .ToVector(context.Names(Per::kJoint))});
    }
  };
  return Late({read, [](const Scenario& s) {
                 Node list = Node::List();
                 for (const TargetChange& change : s.schedule) {
                   Node& entry = list.children.emplace_back(Node::Map());
                   entry.Add("time", ToNode(change.time));
                   entry.Add("target", ToNode(change.target));
                 }
                 return list;
               }});
}

KeyType Integral() {
  return {[](const Value& value, const Context&, Scenario& s) {
            s.rig.integral = value && (!value.IsFlag() || value.Flag());
            if (!value || value.IsFlag()) return;
            s.rig.time_constant = value.Number();
            if (!(*s.rig.time_constant > 0))
              value.Fail(
                  "give true, false, or a positive time constant in seconds");
          },
          [](const Scenario& s) -> MaybeNode {
            if (!s.rig.integral) return std::nullopt;
            return ToNode(s.rig.time_constant).value_or(ToNode(true));
          }};
}

KeyType FrictionSection() {
  return {
      [](const Value& value, const Context&, Scenario& s) {
        if (!value) return;
        if (value.node().kind != Node::Kind::kMap && !value.IsFlag())
          value.Fail(
              "give true, false, or a map such as {coulomb: 0.1, share: 0.8}");
        if (!value.IsFlag() || value.Flag()) s.rig.friction = FrictionChoice();
      },
      [](const Scenario& s) {
        return s.rig.friction ? MaybeNode(Node::Map()) : std::nullopt;
      },
      Per::kNothing, KeyType::Shape::kFlagOrMap};
}

KeyType SwingUp() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            s.swing_up = ReadSwingUp(value, context.Names(Per::kJoint));
          },
          [](const Scenario& s) {
            return s.swing_up ? MaybeNode(SwingUpNode(*s.swing_up))
                              : std::nullopt;
          }};
}

KeyType Start() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            s.initial_q =
                value ? value.ToVector(context.Names(Per::kJoint)) : s.target;
          },
          [](const Scenario& s) { return ToNode(s.initial_q); }, Per::kJoint};
}

KeyType PlantName() {
  KeyType type =
      Choice(+[](Scenario & s) -> auto& { return s.simulation.plant; },
             {"mujoco", "model"});
  type.read = [read = type.read](const Value& value, const Context& context,
                                 Scenario& s) {
    if (s.simulation.integrator == Integrator::kAdaptive)
      s.simulation.plant = PlantKind::kModel;
    read(value, context, s);
  };
  return Late(type);
}

KeyType InputLimit() {
  KeyType type = OneOrEach(
      +[](Scenario & s) -> auto& { return s.effects.input_limit; }, Per::kInput,
      Range::kPositive);
  type.write = [](const Scenario& s) {
    return ToNode(s.effects.input_limit).value_or(Node());
  };
  return type;
}

KeyType Lag() {
  return {[](const Value& value, const Context&, Scenario& s) {
            if (value) s.effects.lag = value.Number(Range::kNonNegative);
            if (s.effects.lag > 0 && s.effects.lag < s.simulation.timestep / 2)
              value.Fail(
                  "a lag under half a time step cannot be integrated; use 0, "
                  "or lower simulation.timestep");
          },
          [](const Scenario& s) { return ToNode(s.effects.lag); }};
}

KeyType VelocitySource() {
  KeyType type = Choice(
      +[](Scenario & s) -> auto& { return s.effects.estimates_velocity; },
      {"measured", "estimated"});
  type.write = [write = type.write](const Scenario& s) {
    return s.effects.estimates_velocity ? write(s) : std::nullopt;
  };
  return type;
}

// One number stands for all hinges, and null in a list for a reading that does
// not wrap.
KeyType Seams() {
  const auto read = [](const Value& value, const Context& context,
                       Scenario& s) {
    if (!value || (value.IsFlag() && !value.Flag())) return;
    if (value.IsFlag() || value.node().kind == Node::Kind::kMap)
      value.Fail(
          "give the lowest reading of the hinges, such as 0 or -pi, or a list "
          "with null for each joint that does not wrap");
    const bool each = value.node().kind == Node::Kind::kList;
    Vector seams = Vector::Constant(context.info.joints(), kNaN);
    for (int i = 0; i < seams.size(); ++i) {
      const Value seam =
          each ? value.SizedItems(context.Names(Per::kJoint))[i] : value;
      const Coordinate& joint = context.info.coordinates[i];
      if (seam && joint.is_hinge()) seams[i] = seam.Number();
      if (seam && each && !joint.is_hinge())
        seam.Fail("'" + joint.name +
                  "' is a slide, and only hinges wrap; write null here");
    }
    if (!seams.array().isNaN().all()) s.effects.seams = seams;
  };
  const auto write = [](const Scenario& s) -> MaybeNode {
    if (s.effects.seams.size() == 0) return std::nullopt;
    Node list = Node::List();
    for (const double seam : s.effects.seams)
      list.children.push_back(std::isnan(seam) ? Node() : ToNode(seam));
    return list;
  };
  return {read, write, Per::kJoint, KeyType::Shape::kOneOrEach};
}

KeyType Pushes() {
  const auto read = [](const Value& value, const Context& context,
                       Scenario& s) {
    for (const Value& entry : ReadEvents(value)) {
      entry.WithKeys({"time", "duration", "force"});
      s.effects.pushes.push_back(
          {ReadInstant(entry["time"], s.simulation),
           ReadInstant(entry["duration"], s.simulation),
           entry["force"]
               .Required("a list with a force for each joint")
               .ToVector(context.Names(Per::kJoint))});
      if (s.simulation.Steps(s.effects.pushes.back().duration) < 1)
        entry["duration"].Fail("a push must last a time step or more");
    }
  };
  return {read, [](const Scenario& s) {
            Node list = Node::List();
            for (const Push& push : s.effects.pushes) {
              Node& entry = list.children.emplace_back(Node::Map());
              entry.Add("time", ToNode(push.time));
              entry.Add("duration", ToNode(push.duration));
              entry.Add("force", ToNode(push.force));
            }
            return list;
          }};
}

KeyType Expectations() {
  return {[](const Value& value, const Context& context, Scenario& s) {
            s.expect = ReadBounds(value, context.info, s.swing_up.has_value());
          },
          [](const Scenario& s) {
            Node map = Node::Map();
            for (const auto& [name, bound] : s.expect)
              map.Add(name,
                      bound.size() == 1 ? ToNode(bound[0]) : ToNode(bound));
            return map;
          }};
}

}  // namespace kinshape::keys
