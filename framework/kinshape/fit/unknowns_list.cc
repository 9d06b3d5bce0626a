// Lists the unknowns of a scenario, and decides which are fitted.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/fit/unknowns.h"
#include "kinshape/model/poses.h"
#include "kinshape/model/turns.h"
#include "kinshape/scenario/value.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

using Domain = Unknown::Domain;
using Use = Unknown::Use;

Use FittedIf(bool fitted) { return fitted ? Use::kFitted : Use::kHeld; }

bool IsGravity(const std::string& name, double value) {
  return name == "gravity" || (name == "g" && std::abs(value - 9.81) < 0.2);
}

std::string UnitOn(const Coordinate& joint, const std::string& attribute) {
  if (joint.unit.empty()) return "";
  const bool hinge = joint.is_hinge();
  if (attribute == "armature") return hinge ? "kg m^2" : "kg";
  if (attribute == "stiffness") return hinge ? "N m/rad" : "N/m";
  if (attribute == "damping") return hinge ? "N m s" : "N s/m";
  return ForceUnit(joint);
}

// Entry `i` of a scene's number, named after that number and `ending`.
Unknown EntryOf(const SceneEdit& place, int i, const std::string& ending,
                const char* unit, Domain domain) {
  const std::string name = place.name + "." + place.attribute + ending;
  return {name, unit, ParameterKind::kScene, place.values[i], domain, i, place};
}

double SizeOf(const std::vector<double>& vector) {
  return std::hypot(vector[0], vector[1], vector[2]);
}

// Whether the pattern is the name, or some whole words of it.
bool Matches(const std::string& pattern, const std::string& name) {
  return ("." + name + ".").find("." + pattern + ".") != std::string::npos;
}

}  // namespace

Unknowns::Unknowns(const Experiment& experiment, const Registry& registry,
                   const Settings& settings, const std::vector<RigLog>& logs)
    : experiment_(experiment),
      registry_(registry),
      scale_(ScaleOf(experiment)),
      choice_(experiment.scenario.system),
      logs_(static_cast<int>(logs.size())) {
  RequireFittableBase(experiment);
  // A servo keeps its gains when the inertia that they were made for changes.
  if (!choice_.drives.empty())
    choice_.drives = LoadMachine(registry, choice_).fitted_drives;
  if (registry.Find(choice_.plugin).system().reads_scene()) {
    choice_.request.compiled = Precompile(experiment.model.system->scene());
    AddScene(logs[0]);
  } else {
    AddParameters();
    if (choice_.request.typed) AddConstants();
  }
  AddDrives();
  AddFriction();
  AddDeadZones();
  AddTimingAndOffsets(logs);
  Select(settings);
  Probe(settings.uncertainty);
}

void Unknowns::AddParameters() {
  for (const ParameterSpec& spec :
       registry_.Find(choice_.plugin).info.parameters) {
    const double guess = choice_.request.parameters.at(spec.name);
    list_.push_back({.name = spec.name,
                     .unit = spec.unit,
                     .kind = ParameterKind::kParameter,
                     .guess = guess,
                     .domain = spec.range == Range::kAny ? Domain::kAny
                               : guess == 0              ? Domain::kNonNegative
                                                         : Domain::kSameSign,
                     .use = FittedIf(!IsGravity(spec.name, guess))});
  }
}

// A constant that is a formula in others follows them.
void Unknowns::AddConstants() {
  const Document& document = experiment_.document;
  const Node* damping = document.Find("system.damping");
  std::vector<std::string> earlier;
  for (const std::string& name : Value(document)["constants"].Keys()) {
    const bool follows = document.Find("constants." + name)->Mentions(earlier);
    earlier.push_back(name);
    if (follows) continue;
    const double guess = experiment_.scenario.constants.at(name);
    const bool damps = damping != nullptr && damping->Mentions({name});
    list_.push_back({.name = name,
                     .unit = "",
                     .kind = ParameterKind::kConstant,
                     .guess = guess,
                     .domain = damps && guess >= 0 ? Domain::kNonNegative
                               : guess == 0        ? Domain::kAny
                                                   : Domain::kSameSign,
                     .use = FittedIf(!IsGravity(name, guess))});
  }
}

void Unknowns::AddScene(const RigLog& log) {
  // The experiment's own scene has been changed for its drives.
  const SceneModel scene(experiment_.model.system->scene());
  const std::vector<SceneEdit>& numbers = scene.numbers();
  const Effects& effects = experiment_.scenario.effects;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const SceneEdit& number = numbers[i];
    Unknown unknown = EntryOf(number, 0, "", "", Domain::kNonNegative);
    if (number.element == "bodies") {
      // A body's mass, centre and moments follow each other.
      if (number.attribute == "mass" && unknown.guess > 1e-12)
        AddBody(number, numbers[i + 1], numbers[i + 2]);
      continue;
    }
    if (number.attribute == "stiffness") AddSpring(number, numbers[i + 1], log);
    if (number.attribute == "stiffness" || number.attribute == "springref")
      continue;
    if (number.element == "joints") {
      const int joint = PlaceOf(scene.info().coordinates, number.name);
      unknown.unit = UnitOn(scene.info().coordinates[joint], number.attribute);
      if (number.attribute == "friction" && !scene.AllowsDryFriction())
        continue;
      // A wheel is no coordinate, so the scenario states no friction for it.
      const int own = PlaceOf(experiment_.info().coordinates, number.name);
      if (own < experiment_.info().joints() && number.attribute != "armature")
        unknown.guess +=
            (number.attribute == "damping" ? effects.viscous_friction
                                           : effects.coulomb_friction)[own];
    } else {
      if (unknown.guess != 0) unknown.domain = Domain::kSameSign;
      // Of a servo or a DC motor, the gear is known and the gain is not.
      const bool has_gain =
          i + 1 < numbers.size() && numbers[i + 1].attribute == "gain";
      unknown.use = FittedIf(
          !has_gain && unknown.guess != 0 &&
          std::ranges::none_of(choice_.drives, [&](const DriveChoice& drive) {
            return drive.input == number.name && drive.type != "force";
          }));
    }
    list_.push_back(unknown);
  }
}

void Unknowns::AddSpring(const SceneEdit& stiffness, const SceneEdit& rest,
                         const RigLog& log) {
  const System& system = *experiment_.model.system;
  const Vector& target = experiment_.scenario.target;
  const int i = PlaceOf(system.info().coordinates, stiffness.name);
  if (i == system.info().joints()) return;  // It is a balancer's wheel.
  const Coordinate& joint = system.info().coordinates[i];
  Unknown spring = EntryOf(stiffness, 0, "", "", Domain::kNonNegative);
  Unknown place = EntryOf(rest, 0, "", "", Domain::kAny);
  spring.unit = UnitOn(joint, "stiffness");
  place.unit = joint.unit;
  place.spread = scale_.position[i];
  place.spring = size();
  const bool pendulum = IsPendulum(system, target, i);
  // A swing-up needs a pendulum whose turns are all alike.
  spring.use = place.use = FittedIf(
      !joint.speed_only && !(experiment_.scenario.swing_up && pendulum));
  // In small swings its spring acts as its weight does, but not so upright.
  spring.delicate = place.delicate = spring.guess == 0 && pendulum;
  // A cable is most likely slack where the machine hangs.
  if (spring.guess == 0) {
    place.guess = TurnOver(system, target, false).value_or(target)[i];
    if (pendulum)
      place.guess +=
          kFullTurn *
          std::round((log.q.row(i).mean() - place.guess) / kFullTurn);
  }
  list_.insert(list_.end(), {spring, place});
}

void Unknowns::AddBody(const SceneEdit& mass, const SceneEdit& com,
                       const SceneEdit& inertia) {
  list_.push_back(EntryOf(mass, 0, "", "kg", Domain::kSameSign));
  const double reach = std::max(
      SizeOf(com.values), std::sqrt(SizeOf(inertia.values) / mass.values[0]));
  for (int i = 0; i < 3; ++i) {
    Unknown& unknown = list_.emplace_back(
        EntryOf(com, i, std::string(".") + "xyz"[i], "m", Domain::kAny));
    // A centre of mass beside its link moves as an encoder's offset does.
    if (std::abs(unknown.guess) >= 0.05 * reach) continue;
    unknown.use = Use::kHeld;
    unknown.spread = 0.1 * reach;
  }
  const auto add_moment = [&](int i, const std::string& ending) -> Unknown& {
    const bool vanishes =
        inertia.values[i] < 1e-9 * mass.values[0] * reach * reach;
    return list_.emplace_back(
        EntryOf(inertia, i, ending, "kg m^2",
                vanishes ? Domain::kNonNegative : Domain::kSameSign));
  };
  const auto [least, most] = std::ranges::minmax_element(inertia.values);
  // The two large moments of a thin rod can differ by no more than the small
  // one.
  if (*least < 0.05 * *most) {
    const int axis = static_cast<int>(least - inertia.values.begin());
    add_moment((axis + 1) % 3, ".across").twin = (axis + 2) % 3;
    add_moment(axis, ".along");
    return;
  }
  moments_.push_back({size(), size() + 1, size() + 2});
  for (int i = 0; i < 3; ++i) add_moment(i, "." + std::to_string(i + 1));
}

void Unknowns::AddDrives() {
  for (const DriveChoice& drive : choice_.drives) {
    for (const auto& [name, guess] : drive.numbers) {
      if (name.starts_with("max_") || guess == 0) continue;
      const SceneEdit place{"drives", drive.input, name, {guess}};
      Unknown& unknown =
          list_.emplace_back(EntryOf(place, 0, "", "", Domain::kSameSign));
      unknown.kind = ParameterKind::kDrive;
      unknown.use =
          FittedIf(name != "gear" && name != "steps" && name != "efficiency");
    }
  }
}

// Adds the friction that the model has no number of its own for.
void Unknowns::AddFriction() {
  const Effects& effects = experiment_.scenario.effects;
  const Node* damping = experiment_.document.Find("system.damping");
  const bool follows_constants =
      damping != nullptr &&
      damping->Mentions(Value(experiment_.document)["constants"].Keys());
  for (int i = 0; i < experiment_.info().joints(); ++i) {
    const Coordinate& joint = experiment_.info().coordinates[i];
    const auto add = [&](const char* attribute, ParameterKind kind,
                         double guess, bool fitted) {
      const std::string name = joint.name + "." + attribute;
      if (std::ranges::count(list_, name, &Unknown::name) > 0) return;
      list_.push_back({name, UnitOn(joint, attribute), kind, guess,
                       Domain::kNonNegative, i});
      // A balancer's wheels have the friction, but its tyres scrub in a turn.
      list_.back().use = FittedIf(
          fitted && (experiment_.model.odometry() == nullptr || i == kHeading));
    };
    const std::optional<TypedModel>& typed = choice_.request.typed;
    if (typed && !follows_constants) {
      add("damping", ParameterKind::kDamping,
          typed->info.coordinates[i].damping + effects.viscous_friction[i],
          true);
    }
    add("damping", ParameterKind::kViscous, effects.viscous_friction[i],
        !follows_constants);
    add("friction", ParameterKind::kCoulomb, effects.coulomb_friction[i], true);
  }
}

void Unknowns::AddDeadZones() {
  const Vector& stated = experiment_.scenario.effects.dead_zone;
  for (int j = 0; j < experiment_.info().input_count(); ++j) {
    const Input& input = experiment_.info().inputs[j];
    list_.push_back(
        {input.name + ".dead_zone", input.unit, ParameterKind::kDeadZone,
         j < stated.size() ? stated[j] : 0, Domain::kNonNegative, j});
    list_.back().use = FittedIf(!IsServo(input));
    // A driver that takes volts usually has one, and one that takes a force has
    // none.
    list_.back().delicate = input.unit != "V" && list_.back().guess == 0;
    list_.back().spread = 0.3 * list_.back().guess + 0.1 * scale_.input[j];
  }
}

void Unknowns::AddTimingAndOffsets(const std::vector<RigLog>& logs) {
  const auto add = [&](const std::string& name, const std::string& unit,
                       ParameterKind kind, double guess, int index,
                       double spread) {
    list_.push_back({name, unit, kind, guess, Domain::kAny, index});
    list_.back().spread = spread;
  };
  const double delay = experiment_.scenario.effects.delay;
  add("delay", "s", ParameterKind::kDelay, delay, 0, 0.2 / scale_.frequency);
  if (std::ranges::any_of(
          logs, [](const RigLog& log) { return log.force.size() > 0; }))
    add("force_delay", "s", ParameterKind::kForceDelay, 0, 0,
        0.2 / scale_.frequency);
  if (experiment_.model.odometry() != nullptr)
    add("lean.delay", "s", ParameterKind::kLeanDelay, 0, 0,
        0.05 / scale_.frequency);
  for (int i = 0; i < experiment_.info().joints(); ++i) {
    const Coordinate& joint = experiment_.info().coordinates[i];
    add(joint.name + ".offset", joint.unit, ParameterKind::kOffset, 0, i,
        0.2 * scale_.position[i]);
    for (int log = 0; logs_ > 1 && log < logs_; ++log) {
      add(fmt::format("{}.offset.log{}", joint.name, log + 1), joint.unit,
          ParameterKind::kLogOffset, 0, i, 0.2 * scale_.position[i]);
      list_.back().log = log;
    }
  }
}

void Unknowns::Select(const Settings& settings) {
  const auto mark = [&](const std::vector<std::string>& patterns,
                        const char* key, Use use) {
    for (const std::string& pattern : patterns) {
      bool found = pattern == "wiring";
      if (found) checks_wiring_ = use == Use::kFitted;
      for (Unknown& unknown : list_) {
        if (!Matches(pattern, unknown.name)) continue;
        unknown.use = use;
        unknown.delicate = false;
        found = true;
      }
      if (found) continue;
      std::vector<std::string> known = NamesOf(list_);
      known.emplace_back("wiring");
      experiment_.document.Fail(
          key, fmt::format("'{}' names nothing to fit; {}", pattern,
                           Suggest(pattern, known)));
    }
  };
  if (settings.only) {
    for (Unknown& unknown : list_) unknown.use = Use::kHeld;
    mark(*settings.only, "fit.only", Use::kFitted);
  }
  mark(settings.also, "fit.also", Use::kFitted);
  mark(settings.hold, "fit.hold", Use::kHeld);
  // A spring's rest goes with its stiffness, unless it is held by name.
  for (Unknown& rest : list_) {
    const auto names_it = [&](const std::string& pattern) {
      return Matches(pattern, rest.name);
    };
    if (rest.spring < 0 || list_[rest.spring].use != Use::kFitted ||
        std::ranges::any_of(settings.hold, names_it))
      continue;
    rest.use = Use::kFitted;
    rest.delicate = list_[rest.spring].delicate;
  }
}

}  // namespace kinshape::fit
