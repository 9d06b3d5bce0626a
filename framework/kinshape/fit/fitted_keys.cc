#include "kinshape/fit/fitted_keys.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/fit/fitted_sweep.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

constexpr double kNegligibleOffset = 0.002;  // In natural units.

void CopyKey(const Document& from, const std::string& key, Document& to) {
  if (const Node* node = from.Find(key)) to.Set(key, *node);
}

// The fit describes the real machine, so it replaces every guess at that.
void EraseGuessedPlant(Document& document, std::vector<std::string>& warnings) {
  std::vector<std::string> erased;
  for (const char* key :
       {"plant.scene", "plant.parameters", "plant.constants", "plant.bodies",
        "plant.joints", "plant.actuators", "plant.drives", "actuators.gain",
        "sensors.position_offset", "sensors.position_gain", "sweep"}) {
    const Node* node = document.Find(key);
    if (node != nullptr && !(node->children.empty() && node->text.empty()))
      erased.emplace_back(key);
    document.Erase(key);
  }
  EraseAll(document, {"plant.viscous_friction", "plant.coulomb_friction"});
  if (!erased.empty())
    warnings.push_back("the result leaves out the scenario's " +
                       ListInWords(erased) + ", which the fit replaces");
}

// A number that the fit has left as it was keeps its formula.
void SetModel(const Unknowns& unknowns, const Eigen::VectorXd& x,
              const Registry& registry, Document& document) {
  const Scenario& scenario = unknowns.experiment().scenario;
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    if (unknown.kind == ParameterKind::kConstant && x[i] != 0)
      document.Set("constants." + unknown.name,
                   Node::Number(unknown.RoundedAt(x[i])));
  }
  Scenario asked = scenario;
  asked.system = ReadSystemChoice(document, registry);
  asked.effects.plant_constants.clear();
  Scenario fitted = asked;
  fitted.system = unknowns.ChoiceAt(x, true);
  const Document full = WriteWithFormulas(fitted, asked, document);
  for (const char* key : {"system.bodies", "system.joints", "system.actuators",
                          "actuators.drives"})
    CopyKey(full, key, document);
  for (const std::string& key : FileKeysOf(document))
    CopyKey(full, key, document);
  const std::vector<double> zeros(unknowns.experiment().info().joints());
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    const double value = unknown.RoundedAt(x[i]);
    if (unknown.kind == ParameterKind::kParameter && x[i] != 0) {
      document.Set("system.parameters." + unknown.name, Node::Number(value));
    } else if (unknown.kind == ParameterKind::kDamping) {
      CopyKey(full, "system.damping", document);
    } else if (unknown.kind == ParameterKind::kDelay && x[i] != 0) {
      document.Set("actuators.delay",
                   Node::Number(WholeDelay(value, scenario.simulation)));
    } else if (value != 0 && (unknown.kind == ParameterKind::kViscous ||
                              unknown.kind == ParameterKind::kCoulomb)) {
      const std::string key = PlantKey(unknown, unknowns.experiment().info());
      const std::string list = key.substr(0, key.rfind('.'));
      if (document.Find(list) == nullptr)
        document.Set(list, Node::Numbers(zeros));
      document.Set(key, Node::Number(value));
    }
  }
}

// Friction that the model has no place for is known to the controller only if
// it is compensated.
void CompensateFriction(const RigModel& model, Document& document) {
  const SystemInfo& info = model.system->info();
  bool found = false;
  for (const int i : info.DrivenJoints()) {
    found = found || model.damping[i] > info.coordinates[i].damping ||
            std::ranges::any_of(model.friction, [&](const DryFriction& law) {
              return law.along[i] != 0;
            });
  }
  document.Erase("controller.friction.viscous");
  document.Erase("controller.friction.coulomb");
  if (!found || document.Find("controller.friction") != nullptr) return;
  Node flag = Node::Text("true");
  flag.comment = "compensates what the fit has found";
  document.Set("controller.friction", flag);
}

void CompensateDeadZone(const Unknowns& unknowns, const Fit& fit,
                        Document& document) {
  std::vector<double> widths;
  bool changed = false;
  for (int i = 0; i < unknowns.size(); ++i) {
    if (unknowns.list()[i].kind != ParameterKind::kDeadZone) continue;
    widths.push_back(unknowns.list()[i].RoundedAt(fit.x[i]));
    changed = changed || fit.x[i] != 0;
  }
  if (!changed) return;
  document.Set("actuators.dead_zone", Node::Numbers(widths));
  const Node* choice = document.Find("controller.dead_zone");
  if (choice == nullptr || unknowns.experiment().scenario.rig.dead_zone)
    document.Set("controller.dead_zone", Node::Text("true"));
}

// Backlash and much else that a model lacks make a motor's force come late. So
// after a rough fit the design is told of more delay than was found, and is
// gentler.
void AssumeMoreDelay(const Unknowns& unknowns, const RigModel& model,
                     const Fit& fit, Document& document) {
  constexpr double kAddedDelay = 0.08;  // In natural units.
  const Scenario& scenario = unknowns.experiment().scenario;
  const double delay = WholeDelay(
      std::max(model.delay, 0.0) + kAddedDelay / unknowns.scale().frequency,
      scenario.simulation);
  if (!(fit.after.Unexplained() > kRoughShare) ||
      delay <= scenario.assume.delay)
    return;
  Node assumed = Node::Number(delay);
  assumed.comment = "more than was found, since the fit is rough";
  document.Set("controller.assume.delay", assumed);
}

// A real supply sags, and a swing-up that needs most of it then falls short.
void KeepMoreInReserve(const Scenario& scenario, Document& document) {
  constexpr double kReserve = 0.35;
  if (!scenario.swing_up ||
      document.Find("controller.swing_up.reserve") != nullptr)
    return;
  if (document.Find("controller.swing_up")->kind != Node::Kind::kMap)
    document.Set("controller.swing_up", Node::Map());
  Node reserve = Node::Number(kReserve);
  reserve.comment = "leaves room for a weak supply";
  document.Set("controller.swing_up.reserve", reserve);
}

void WarnOfSprings(const Unknowns& unknowns, Fit& fit) {
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    if (unknown.place.attribute != "stiffness" || unknown.guess != 0 ||
        unknown.ValueAt(fit.x[i]) == 0)
      continue;
    fit.warnings.push_back(fmt::format(
        "'{}' has a spring, as of a cable, so it takes no live target and its "
        "turns count; to leave the spring out, add {} to fit.hold",
        unknown.place.name, unknown.name));
  }
}

// Returns whether the joint's zero differs between the logs, and warns if so.
bool WarnOfUnequalZeros(const Unknowns& unknowns, const RigModel& model,
                        const std::vector<RigLog>& logs, int joint, Fit& fit) {
  int least = 0;
  int most = 0;
  const Eigen::VectorXd zeros = model.log_offsets.row(joint).array() +
                                model.offset[joint] + fit.wiring.zero[joint];
  if (zeros.maxCoeff(&most) - zeros.minCoeff(&least) <=
      kNegligibleOffset * unknowns.scale().position[joint])
    return false;
  const Coordinate& coordinate =
      unknowns.experiment().info().coordinates[joint];
  fit.warnings.push_back(fmt::format(
      "the zero of '{}' differs between the logs, from {:.3g} in {} to {:.3g} "
      "in {}, so no one offset suits the rig; take the zero at each start, as "
      "controller.zeroing does",
      coordinate.name, zeros[least], logs[least].file, zeros[most],
      logs[most].file));
  return true;
}

// Says what to do with a reading, such as "multiply column 2 by -1".
std::string Correction(const std::string& column, double scale, double offset) {
  const std::string name =
      ParseNumber(column) ? "column " + column : "'" + column + "'";
  std::vector<std::string> steps;
  if (scale != 1) steps.push_back(fmt::format("multiply it by {:.6g}", scale));
  if (offset != 0)
    steps.push_back(fmt::format("{} {:.4g}", offset < 0 ? "subtract" : "add",
                                std::abs(offset)));
  return fmt::format(
      "on the rig, take the reading that is logged as {}, and {}", name,
      steps.empty() ? "use it as it is" : Join(steps, " and then "));
}

// Makes fit.columns read the logs in the model's own signs and zeros.
void CorrectColumns(const Unknowns& unknowns, const RigModel& model,
                    const std::vector<RigLog>& logs, Fit& fit,
                    Document& document) {
  const RigLog& log = logs[0];
  const SystemInfo& info = unknowns.experiment().info();
  const std::vector<std::string> signals = SignalNames(info);
  const Eigen::VectorXd signs = fit.wiring.Signs();
  Eigen::VectorXd zeros = Eigen::VectorXd::Zero(signs.size());
  zeros.head(info.joints()) = fit.wiring.zero + model.offset;
  for (int i = 0; i < signs.size(); ++i) {
    // An offset that changes at each start is of no use on the rig.
    const bool passing = i < info.joints() &&
                         (WarnOfUnequalZeros(unknowns, model, logs, i, fit) ||
                          unknowns.experiment().scenario.rig.zeroing);
    if (signs[i] > 0 && zeros[i] == 0) continue;
    std::string signal = signals[i];
    if (!log.sources.contains(signal)) signal[0] = 'v';
    const auto source = log.sources.find(signal);
    if (source == log.sources.end()) continue;
    const double scale = signs[i] * *source->second.scale;
    const double offset =
        RoundToDigits(signs[i] * source->second.offset -
                          (signal == signals[i] ? zeros[i] : 0),
                      7) +
        0.0;
    Node entry = Node::Map();
    entry.Add("column", Node::Text(source->second.column));
    if (scale != 1) entry.Add("scale", Node::Number(scale));
    if (offset != 0) entry.Add("offset", Node::Number(offset));
    document.Set("fit.columns." + signal, entry);
    const std::string reversed = fmt::format("{} is reversed", signal);
    if (i >= info.joints()) {
      fit.warnings.push_back(
          reversed + (signal[0] == 'u'
                          ? ": on the rig, send the motor -u, or swap its wires"
                          : ""));
    } else if (signs[i] < 0 ||
               (!passing &&
                std::abs(zeros[i]) >
                    kNegligibleOffset * unknowns.scale().position[i])) {
      fit.warnings.push_back(
          (signs[i] < 0 ? reversed : signal + " has an offset") + ": " +
          Correction(source->second.column, scale, passing ? 0 : offset));
    }
  }
}

}  // namespace

bool EraseAll(Document& document, std::initializer_list<const char*> keys) {
  bool had = false;
  for (const char* key : keys) {
    had = had || document.Find(key) != nullptr;
    document.Erase(key);
  }
  return had;
}

Document WithFittedKeys(const Unknowns& unknowns, const Registry& registry,
                        const std::vector<RigLog>& logs, Fit& fit) {
  const Experiment& experiment = unknowns.experiment();
  Document document = experiment.document;
  EraseGuessedPlant(document, fit.warnings);
  SetModel(unknowns, fit.x, registry, document);
  if (document.Find("scene") != nullptr &&
      !unknowns.ChoiceAt(fit.x).request.compiled) {
    EraseAll(document, {"scene", "system.actuated", "simulation.plant"});
    fit.warnings.emplace_back(
        "the scenario's scene does not follow the fitted numbers, so the "
        "result leaves it out");
  }
  // A delay or an encoder's offset needs fixed steps.
  document.Erase("simulation.integrator");
  const RigModel model = unknowns.ModelAt(fit.x);
  CompensateFriction(model, document);
  CompensateDeadZone(unknowns, fit, document);
  EraseRepeatedAssumptions(experiment.scenario, document);
  AssumeMoreDelay(unknowns, model, fit, document);
  KeepMoreInReserve(experiment.scenario, document);
  WarnOfSprings(unknowns, fit);
  CorrectColumns(unknowns, model, logs, fit, document);
  if (const Node* plant = document.Find("plant");
      plant != nullptr && plant->children.empty())
    document.Erase("plant");
  AddSweep(unknowns, fit, document);
  return document;
}

}  // namespace kinshape::fit
