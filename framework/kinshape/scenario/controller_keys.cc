// The keys under `solver` and `controller`.
#include <algorithm>
#include <cmath>

#include "kinshape/scenario/key_types.h"
#include "kinshape/scenario/typed.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/text.h"

namespace kinshape::keys {
namespace {

void ReadSolverPlugin(const Value& value, Reading& in) {
  if (!value) return;
  const LoadedPlugin& named = ReadPlugin(value, in, PluginKind::kSolver);
  in.solver = {.plugin = named.info.name, .parameters = {}, .named = true};
  if (named.solver().reads_formulas())
    in.solver.typed =
        ReadTypedDesign(Value(*in.document)["solver"], in.Names(kJoint));
}

void ReadSchur(const Value& value, Reading& in) {
  if (!value) return;
  const std::string text = value.Text();
  if (Lowercase(text).find('z') == std::string::npos) {
    in.numbers.schur = value.Number();
    return;
  }
  try {
    const Formula formula(text, static_cast<int>(in.info.DrivenJoints().size()),
                          in.constants);
    in.numbers.schur = formula.Value(Vector::Zero(kMaxJoints).eval().data());
    if (!formula.constant()) in.numbers.schur_formula = text;
  } catch (const InputError& error) {
    value.Fail(error.what());
  }
  if (!std::isfinite(*in.numbers.schur))
    value.Fail(
        "the formula is not finite at z = 0; use one that is finite and "
        "positive");
}

MaybeNode WriteSchur(const Scenario& s) {
  const std::string& formula = s.numbers.schur_formula;
  return formula.empty() ? ToNode(s.numbers.schur) : ToNode(formula);
}

// Formulas are read together, with solver.plugin. Only `md` may be numbers.
KeyType DesignPart(const std::string& name) {
  const auto read = [=](const Value& value, Reading& in) {
    if (!value || in.solver.typed) return;
    if (name != "md" || value.node().Mentions(in.Names(kJoint)))
      value.Fail(
          "this needs a solver that takes formulas; set solver.plugin to " +
          FormulaReaders(in, PluginKind::kSolver));
    if (in.numbers.a || in.numbers.b || in.numbers.schur)
      value.Fail("Md is given twice; keep either md, or a, b and schur");
    in.numbers.md = value.Symmetric(in.Names(kJoint));
  };
  const auto write = [=](const Scenario& s) {
    Node parts = Node::Map();
    if (s.numbers.md) parts.Add("md", ToNode(*s.numbers.md));
    if (s.solver.typed)
      WriteTypedDesign(*s.solver.typed, static_cast<int>(s.target.size()),
                       parts);
    return Child(parts, name);
  };
  return {read, write, kJoint, KeyShape::kSymmetric};
}

void ReadLaw(const Value& value, Reading& in) {
  in.law_named = static_cast<bool>(value);
  if (value) in.law = ReadPlugin(value, in, PluginKind::kLaw).info.name;
}

void ReadLawParameters(const Value& value, Reading& in) {
  if (value && !value.Keys().empty() &&
      in.registry->Find(in.law, PluginKind::kLaw).info.parameters.empty())
    value.Fail("the law '" + in.law +
               "' has no parameters; remove these, or add --set "
               "controller.parameters=null");
  PluginParameters(AT(parameters), AT(law), PluginKind::kLaw).read(value, in);
}

// Naming another law ends the fallback.
void ReadFallback(const Value& value, Reading& in) {
  if (value) value.Choice({kShapingLaw});
  if (value && in.law == kLqrLaw) in.fallback_from = kShapingLaw;
}

void RequirePositive(const Value& value, const Matrix& gain) {
  if (!Cholesky(gain)) {
    value.Fail(
        fmt::format("the gain is not positive definite: its smallest "
                    "eigenvalue is {:.4g}; enlarge its diagonal",
                    SmallestEigenvalue(gain)));
  }
}

Matrix ReadGain(const Value& value, const Names& names) {
  Matrix gain = value.Symmetric(names);
  RequirePositive(value, gain);
  return gain;
}

// Kp has no spring on a joint whose position does not matter.
void ReadKp(const Value& value, Reading& in) {
  if (!value) return;
  const Names names = in.Names(kDrivenJoint);
  const Matrix& kp = in.numbers.kp.emplace(value.Symmetric(names));
  Matrix pinned = kp;
  for (int i = 0; i < kp.rows(); ++i) {
    if (std::ranges::count(in.system.speed_only, names[i]) == 0) continue;
    if (!kp.row(i).isZero(0))
      value.Fail("'" + names[i] +
                 "' is in controller.speed_only; make its row and column zero");
    pinned(i, i) = 1;
  }
  RequirePositive(value, pinned);
}

void ReadSpeedOnly(const Value& value, Reading& in) {
  for (const Value& joint : value.Items())
    in.system.speed_only.push_back(joint.Text());
}

// An assumption that is left out is the flaw of that name under `section`.
Key Assumed(const std::string& section, const std::string& name, KeyType type,
            const std::string& label, const std::string& unit = "") {
  type.read = [=, read = type.read](const Value& value, Reading& in) {
    read(value ? value : Value(*in.document)[section][name], in);
  };
  return {"controller.assume." + name, kDesign, type, "assumed " + label, unit};
}

void ReadDeadZone(const Value& value, Reading& in) {
  if (!value || (value.IsFlag() && !value.Flag())) return;
  in.rig.dead_zone =
      value.IsFlag() ? in.assume.dead_zone : value.Each(in.Names(kInput));
}

// It is written only if it is true.
KeyType Switch(Member<bool> at) {
  return {Flag(at).read, [=](const Scenario& s) {
            return at(const_cast<Scenario&>(s)) ? MaybeNode(ToNode(true))
                                                : std::nullopt;
          }};
}

void ReadStandby(const Value& value, Reading& in) {
  if (!value) return;
  in.rig.standby = !value.IsFlag() ? value.Number(kNonNegative)
                   : value.Flag()  ? kDefaultStandby
                                   : 0;
  if (*in.rig.standby > 1)
    value.Fail("give true, false, or a lean of at most 1 rad");
}

void ReadCorrection(const Value& value, Reading& in) {
  if (!value) return;
  const std::vector<Value> rows = value.SizedItems(in.Names(kNetForce));
  Eigen::MatrixXd& gain =
      in.correction.emplace(rows.size(), 2 * in.info.joints());
  for (int i = 0; i < gain.rows(); ++i)
    std::ranges::copy(rows[i].Numbers(in.Names(kState)), gain.row(i).begin());
}

void ReadWeights(const Value& value, Reading& in) {
  if (!value) return;
  in.weights = {std::vector<double>(in.Names(kState).size(), 1),
                std::vector<double>(in.info.DrivenJoints().size(), 1)};
}

KeyType WeightList(Member<std::vector<double>> at, Per per, Range range) {
  const auto read = [=](const Value& value, const Names& names) {
    return value.Numbers(names, range);
  };
  return Stored(at, read, per);
}

void ReadDiscrete(const Value& value, Reading& in) {
  if (value) in.discrete = value.Flag();
}

void ReadIntegral(const Value& value, Reading& in) {
  in.rig.integral = value && (!value.IsFlag() || value.Flag());
  if (!value || value.IsFlag()) return;
  in.rig.time_constant = value.Number();
  if (!(*in.rig.time_constant > 0))
    value.Fail("give true, false, or a positive time constant in seconds");
}

MaybeNode WriteIntegral(const Scenario& s) {
  if (!s.rig.integral) return std::nullopt;
  return ToNode(s.rig.time_constant).value_or(ToNode(true));
}

}  // namespace

std::vector<Key> ControllerKeys() {
  using enum KeyShape;
  return {
      {"solver", kDesign, Section()},
      {"solver.plugin", kDesign,
       KeyType(ReadSolverPlugin, WrittenIfAny(AT(solver.plugin))), "", "",
       "chosen for this machine"},
      {"solver.a", kDesign, List(AT(numbers.a), kDrivenJoint), "a", "",
       "the inverse of Md at the target: its driven diagonal,"},
      {"solver.b", kDesign, List(AT(numbers.b), kDrivenJoint), "b", "",
       "its coupling to the free joint,"},
      {"solver.schur", kDesign, KeyType(ReadSchur, WriteSchur),
       "s on the section", "", "and its Schur complement"},
      {"solver.md", kDesign, DesignPart("md"), "Md", "", "the shaped inertia"},
      {"solver.md_inverse", kDesign, DesignPart("md_inverse")},
      {"solver.mc", kDesign, DesignPart("mc")},
      {"solver.vd", kDesign, DesignPart("vd")},
      {"solver.rounding", kDesign,
       Number(AT(solver.rounding), Range::kAny, {0, 0.05},
              "give a share from 0 to 0.05"),
       "", "", "the residual that rounded constants explain"},
      {"solver.tabulate", kDesign, Flag(AT(solver.tabulate))},
      {"solver.parameters", kDesign,
       KeyType(PluginParameters(AT(solver.parameters), AT(solver.plugin),
                                PluginKind::kSolver)
                   .read,
               WrittenIfAny(AT(solver.parameters))),
       "", "", "`kinshape list` explains these"},

      {"controller", kDesign, Section()},
      {"controller.law", kDesign, KeyType(ReadLaw, Written(AT(law))), "", "",
       "or any other law of `kinshape list`"},
      {"controller.parameters", kDesign,
       KeyType(ReadLawParameters, WrittenIfAny(AT(parameters))), "", "",
       "`kinshape list` explains these"},
      {"controller.fallback_from", kDesign,
       KeyType(ReadFallback, WrittenIfAny(AT(fallback_from))), "", "",
       "no design of this kind settled nearly as well"},
      {"controller.target", kDesign,
       Stored(
           AT(target),
           [](const Value& value, const Names& names) {
             return value.ToVector(names);
           },
           kJoint),
       "target", "%"},
      {"controller.speed_only", kMachine,
       KeyType(ReadSpeedOnly, WrittenIfAny(AT(system.speed_only))), "", "",
       "their positions do not matter"},
      {"controller.kp", kDesign,
       KeyType(ReadKp, Written(AT(numbers.kp)), kDrivenJoint, kSymmetric),
       "gain Kp", "", "stiffness of Vd"},
      {"controller.kv", kDesign,
       Stored(AT(numbers.kv), ReadGain, kNetForce, kSymmetric), "gain Kv", "",
       "damping"},
      {"controller.correction", kDesign,
       KeyType(ReadCorrection, Written(AT(correction))), "", "",
       "a linear term, for damping on a free joint"},
      {"controller.weights", kDesign,
       KeyType(ReadWeights, Written(AT(weights))), "", "",
       "the cost that the numbers were designed for"},
      {"controller.weights.state", kDesign,
       WeightList(AT(weights->state), kState, kNonNegative)},
      {"controller.weights.input", kDesign,
       WeightList(AT(weights->input), kNetForce, kPositive), "weight"},
      {"controller.discrete", kDesign,
       KeyType(ReadDiscrete, Written(AT(discrete)))},
      {"controller.schedule", kDesign,
       KeyType(ReadSchedule, Written(AT(schedule)))},
      {"controller.path", kDesign, PathKey()},
      {"controller.assume", kDesign, Section(), "", "",
       "the flaws that the design is told of"},
      Assumed("actuators", "delay", Number(AT(assume.delay), kNonNegative),
              "delay", "s"),
      Assumed("actuators", "lag", Number(AT(assume.lag), kNonNegative), "lag",
              "s"),
      Assumed("actuators", "dead_zone", OneOrEach(AT(assume.dead_zone), kInput),
              "dead zone", "%"),
      Assumed("sensors", "position_noise",
              OneOrEach(AT(assume.position_noise), kJoint),
              "noise on the position", "%"),
      Assumed("sensors", "velocity_noise",
              OneOrEach(AT(assume.velocity_noise), kJoint),
              "noise on the speed", "%/s"),
      Assumed("sensors", "position_resolution",
              OneOrEach(AT(assume.position_resolution), kJoint),
              "resolution of the position", "%"),
      Assumed("sensors", "velocity_resolution",
              OneOrEach(AT(assume.velocity_resolution), kJoint),
              "resolution of the speed", "%/s"),
      Assumed("plant", "viscous_friction",
              OneOrEach(AT(assume.viscous_friction), kJoint),
              "viscous friction"),
      Assumed("plant", "coulomb_friction",
              OneOrEach(AT(assume.coulomb_friction), kJoint), "dry friction"),
      Assumed("plant", "friction_velocity",
              Number(AT(assume.friction_velocity), kPositive),
              "speed of dry friction"),
      {"controller.integral", kDesign, KeyType(ReadIntegral, WriteIntegral),
       "time constant of the integral action", "s", "time constant, s"},
      {"controller.friction", kDesign,
       FlagOrMap(AT(rig.friction), "{coulomb: 0.1, share: 0.8}"), "", "",
       "what is known of it, and compensated"},
      {"controller.friction.viscous", kDesign,
       OneOrEach(AT(rig.friction->viscous), kJoint), "known viscous friction"},
      {"controller.friction.coulomb", kDesign,
       OneOrEach(AT(rig.friction->coulomb), kJoint), "known dry friction"},
      {"controller.friction.velocity", kDesign,
       Number(AT(rig.friction->velocity), kPositive)},
      {"controller.friction.share", kDesign,
       Number(AT(rig.friction->share), Range::kAny, {0, 1},
              "give a share from 0 to 1")},
      {"controller.dead_zone", kDesign,
       KeyType(ReadDeadZone, Written(AT(rig.dead_zone)), kInput, kOneOrEach),
       "known dead zone", "%", "it is compensated"},
      {"controller.watchdog", kDesign, Switch(AT(rig.watchdog)), "", "",
       "stops if the machine does not move as its model does"},
      {"controller.zeroing", kDesign, Switch(AT(rig.zeroing)), "", "",
       "takes the encoders' zeros while the machine hangs still"},
      {"controller.standby", kDesign,
       KeyType(ReadStandby, Written(AT(rig.standby))), "lean for the start",
       "rad", "idle until it is held within this lean"},
      {"controller.swing_up", kDesign,
       Stored(AT(swing_up), ReadSwingUp, kJoint), "", "",
       "weights, each relative to its default"}};
}

}  // namespace kinshape::keys
