#include "kinshape/fit/fitted_keys.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/scenario/constants.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

// The key that changes the number in the plant alone.
std::string PlantKey(const Unknown& unknown, const SystemInfo& info) {
  const SceneEdit& place = unknown.place;
  const std::string entry = "." + std::to_string(unknown.index);
  switch (unknown.kind) {
    case ParameterKind::kParameter:
      return "plant.parameters." + unknown.name;
    case ParameterKind::kConstant:
      return "plant.constants." + unknown.name;
    case ParameterKind::kDamping:
      return fmt::format("plant.joints.{}.damping",
                         info.coordinates[unknown.index].name);
    case ParameterKind::kViscous:
      return "plant.viscous_friction" + entry;
    case ParameterKind::kCoulomb:
      return "plant.coulomb_friction" + entry;
    case ParameterKind::kDelay:
      return "actuators.delay";
    case ParameterKind::kOffset:
      return "sensors.position_offset" + entry;
    default:
      return fmt::format("plant.{}.{}.{}{}", place.element, place.name,
                         place.attribute, place.values.size() > 1 ? entry : "");
  }
}

// A scenario's delay is a whole number of time steps.
double WholeDelay(double delay, const Stepping& stepping) {
  return stepping.Time(stepping.Steps(std::max(delay, 0.0)));
}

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
  for (int i = 0; i < info.joints(); ++i) {
    found = found || (!info.IsFree(i) &&
                      (model.friction[i].limit > 0 ||
                       model.damping[i] > info.coordinates[i].damping));
  }
  document.Erase("controller.friction.viscous");
  document.Erase("controller.friction.coulomb");
  if (!found || document.Find("controller.friction") != nullptr) return;
  Node flag = Node::Text("true");
  flag.comment = "compensates what the fit has found";
  document.Set("controller.friction", flag);
}

// Makes fit.columns read the logs in the model's own signs and zeros.
void CorrectColumns(const Unknowns& unknowns, const RigModel& model,
                    const RigLog& log, Fit& fit, Document& document) {
  const SystemInfo& info = unknowns.experiment().info();
  const std::vector<std::string> signals = SignalNames(info);
  const Eigen::VectorXd signs = fit.wiring.Signs();
  Eigen::VectorXd zeros = Eigen::VectorXd::Zero(signs.size());
  zeros.head(info.joints()) = fit.wiring.zero + model.offset;
  for (int i = 0; i < signs.size(); ++i) {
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
               std::abs(zeros[i]) > 0.002 * unknowns.scale().position[i]) {
      fit.warnings.push_back(fmt::format(
          "{}: on the rig, give the controller {:.6g} * {} {} {:.4g}",
          signs[i] < 0 ? reversed : signal + " has an offset", scale,
          source->second.column, offset < 0 ? '-' : '+', std::abs(offset)));
    }
  }
}

Node SweepOver(const Unknowns& unknowns, const Fit& fit,
               const Document& document) {
  const Stepping& stepping = unknowns.experiment().scenario.simulation;
  Node vary = Node::Map();
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    if (unknown.kind == ParameterKind::kForceDelay ||
        !WhyConstantIsIdle(document,
                           PlantKey(unknown, unknowns.experiment().info()))
             .empty())
      continue;
    const auto value = [&](double x) {
      if (unknown.kind == ParameterKind::kDelay)
        return WholeDelay(unknown.ValueAt(x), stepping);
      // The rig's readings are corrected by the fitted offset.
      return unknown.ValueAt(x) - (unknown.kind == ParameterKind::kOffset
                                       ? unknown.ValueAt(fit.x[i])
                                       : 0);
    };
    if (unknown.use != Unknown::Use::kFitted ||
        std::ranges::all_of(fit.draws, [&](const Eigen::VectorXd& draw) {
          return value(draw[i]) == value(fit.x[i]);
        }))
      continue;
    const auto add = [&](const Unknown& entry, double factor) {
      std::vector<double> values(fit.draws.size());
      for (std::size_t draw = 0; draw < values.size(); ++draw)
        values[draw] = RoundToDigits(factor * value(fit.draws[draw][i]), 5);
      vary.Add(PlantKey(entry, unknowns.experiment().info()), Node::Map())
          .Add("draws", Node::Numbers(values));
    };
    add(unknown, 1);
    if (unknown.twin < 0) continue;
    Unknown twin = unknown;
    twin.index = unknown.twin;
    add(twin, unknown.TwinOf(1));
  }
  Node sweep = Node::Map();
  sweep.comment = "machines that explain the logs about as well";
  sweep.Add("samples", Node::Number(static_cast<double>(fit.draws.size())));
  sweep.Add("vary", vary);
  return sweep;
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
                        const RigLog& log, Fit& fit) {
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
  CorrectColumns(unknowns, model, log, fit, document);
  if (const Node* plant = document.Find("plant");
      plant != nullptr && plant->children.empty())
    document.Erase("plant");
  document.Set("sweep", SweepOver(unknowns, fit, document));
  return document;
}

}  // namespace kinshape::fit
