#include "kinshape/study/sweep.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/design/design.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/scenario/key_types.h"
#include "kinshape/scenario/keys.h"
#include "kinshape/study/settling.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr std::array kAxisKinds{"values", "linspace", "uniform", "normal",
                                "draws"};

bool HasShape(const std::string& path, KeyShape shape) {
  const Key* key = FindKey(path);
  return key != nullptr && key->type.shape == shape;
}

// Lists the paths that can take a number. Returns whether `node` is all
// numbers.
bool CollectNumberPaths(const Node& node, const std::string& path,
                        std::vector<std::string>& paths) {
  bool numeric = node.kind == Node::Kind::kScalar
                     ? ParseNumber(node.text).has_value()
                     : node.kind == Node::Kind::kList;
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const std::string name = node.kind == Node::Kind::kList
                                 ? std::to_string(i)
                                 : node.children[i].key;
    if (path.empty() && (name == "sweep" || name == "tune" || name == "fit" ||
                         name == "format"))
      continue;
    if (path == "controller.swing_up" && name == "plans") continue;
    numeric =
        CollectNumberPaths(
            node.children[i],
            path.empty() ? name : fmt::format("{}.{}", path, name), paths) &&
        numeric;
  }
  // A whole list can be varied too, where one number may stand for it.
  const bool whole =
      node.children.size() == 1 || HasShape(path, KeyShape::kOneOrEach);
  if (numeric && (node.kind == Node::Kind::kScalar || whole))
    paths.push_back(path);
  return numeric;
}

SweepAxis ReadAxis(const Value& value, const std::string& key) {
  const std::vector<std::string> kinds(kAxisKinds.begin(), kAxisKinds.end());
  const std::vector<std::string> given = value.WithKeys(kinds).Keys();
  if (given.size() != 1) value.Fail("give exactly one of " + Join(kinds));
  SweepAxis axis{
      key,
      static_cast<SweepAxis::Kind>(
          std::find(kinds.begin(), kinds.end(), given[0]) - kinds.begin()),
      {}};
  const Value numbers = value[given[0]];
  switch (axis.kind) {
    case SweepAxis::Kind::kValues:
    case SweepAxis::Kind::kDraws:
      for (const Value& item : numbers.Items())
        axis.numbers.push_back(item.Number());
      if (axis.numbers.empty()) numbers.Fail("give one value or more");
      if (axis.kind == SweepAxis::Kind::kValues)
        axis.count = std::ssize(axis.numbers);
      break;
    case SweepAxis::Kind::kLinspace:
      axis.numbers = numbers.Numbers({"from", "to", "count"});
      axis.count = numbers.Items()[2].Whole(1, kMaxSweepRuns);
      break;
    case SweepAxis::Kind::kUniform:
      axis.numbers = numbers.Numbers({"from", "to"});
      if (axis.numbers[0] > axis.numbers[1])
        numbers.Fail("write the lower end first");
      break;
    case SweepAxis::Kind::kNormal:
      axis.numbers = numbers.Numbers({"mean", "standard deviation"});
      if (axis.numbers[1] < 0)
        numbers.Fail("the standard deviation must not be negative");
      break;
  }
  return axis;
}

std::vector<int> StartEntries(const std::vector<SweepAxis>& axes, int joints) {
  std::vector<int> entries;
  for (const SweepAxis& axis : axes) {
    for (int i = 0; i < 2 * joints; ++i) {
      if (axis.key ==
          fmt::format("initial.{}.{}", i < joints ? 'q' : 'v', i % joints))
        entries.push_back(i);
    }
  }
  if (entries.size() < axes.size()) entries.clear();
  return entries;
}

// The filled-in scenario, with the numbers that are written only if given.
Document WithEveryNumber(Scenario filled, const Experiment& base) {
  Effects& effects = filled.effects;
  const SystemInfo& info = base.info();
  const auto fill = [](Vector& list, int size, double value) {
    if (list.size() == 0) list.setConstant(size, value);
  };
  fill(effects.dead_zone, base.motors().input_count(), 0);
  fill(effects.position_offset, info.joints(), 0);
  fill(effects.position_gain, info.joints(), 1);
  effects.plant_parameters = filled.system.request.parameters;
  effects.plant_constants = filled.constants;
  if (filled.system.request.base)
    filled.system.request.changes = base.model.scene->numbers();
  effects.plant_changes =
      base.plant.scene ? base.plant.scene->numbers() : std::vector<SceneEdit>();
  for (int i = 0; !base.plant.scene && i < info.joints(); ++i)
    effects.plant_changes.push_back(
        {"joints", info.coordinates[i].name, "damping", {0}});
  for (const DriveChoice& drive : filled.system.drives) {
    for (const std::string& name : keys::DriveNumbers(drive.type))
      effects.plant_changes.push_back({"drives", drive.input, name, {0}});
  }
  Document full = WriteScenario(filled);
  full.Set("simulation.jitter", Node::Number(filled.simulation.jitter));
  return full;
}

// An entry can be set only in a list that is there. This takes a missing list
// from `full`, the filled-in scenario.
void MakeRoomFor(const std::string& path, const Document& full,
                 Document& scenario) {
  if (const Node* entry = scenario.Find(path);
      entry != nullptr && entry->kind == Node::Kind::kScalar)
    return;
  const std::size_t index = path.find_last_not_of(".0123456789");
  const std::string list = path.substr(0, path.find('.', index));
  if (list == path) return;
  Node node = *full.Find(list);
  // One formula that stands for all entries goes on doing so. That of a range
  // stands for its upper end.
  if (const Node* one = scenario.Find(list);
      one != nullptr && one->kind == Node::Kind::kScalar) {
    const std::string last = node.children.back().text;
    std::ranges::replace(node.children, last, *one, &Node::text);
  }
  scenario.Set(list, node);
}

// Rounded, so that a grid in tenths holds 0.3 and not 0.30000000000000004.
double GridPoint(const SweepAxis& axis, std::int64_t index) {
  if (index == 0 || index == axis.count - 1)
    return axis.numbers[index == 0 ? 0 : 1];
  const double value = std::lerp(
      axis.numbers[0], axis.numbers[1],
      static_cast<double>(index) / static_cast<double>(axis.count - 1));
  if (std::abs(value) < 1e-14 * std::abs(axis.numbers[0])) return 0;
  return RoundToDigits(value, 14);
}

// Values that span the axis, whatever the seed and the number of samples.
std::vector<double> SpanOf(const SweepAxis& axis) {
  constexpr std::size_t kIntervals = 8;
  using enum SweepAxis::Kind;
  std::vector<double> numbers = axis.numbers;
  const bool listed = axis.kind == kValues || axis.kind == kDraws;
  if (listed) std::ranges::sort(numbers);
  if (axis.kind == kNormal)
    numbers = {numbers[0] - 2 * numbers[1], numbers[0] + 2 * numbers[1]};
  std::vector<double> values;
  for (std::size_t i = 0; i <= kIntervals; ++i) {
    values.push_back(listed ? numbers[i * (numbers.size() - 1) / kIntervals]
                            : std::lerp(numbers[0], numbers[1],
                                        static_cast<double>(i) / kIntervals));
  }
  return values;
}

}  // namespace

const char* Name(SweepAxis::Kind kind) {
  return kAxisKinds[static_cast<std::size_t>(kind)];
}

Sweep::Sweep(const Document& document, Workbench& workbench) {
  const Value block =
      Value(document)["sweep"]
          .Required("sweep: {vary: {initial.q.0: {linspace: [-0.5, 0.5, 11]}}}")
          .WithKeys({"vary", "samples", "seed", "verdicts", "settling_band"});
  if (block["samples"])
    size_ = samples_ = block["samples"].Whole(1, kMaxSweepRuns);
  if (block["seed"]) seed_ = block["seed"].Whole(0, kMaxSeed);
  for (const std::string& key : block["vary"].Keys()) {
    axes_.push_back(ReadAxis(block["vary"][key], key));
    if (const std::int64_t draws = std::ssize(axes_.back().numbers);
        axes_.back().kind == SweepAxis::Kind::kDraws && draws < samples_) {
      block["vary"][key].Fail(fmt::format(
          "each sample takes one of these {} draws; set sweep.samples to at "
          "most that",
          draws));
    }
    size_ *= axes_.back().count;
    if (size_ > kMaxSweepRuns) {
      block["vary"][key].Fail(
          fmt::format("this makes more than the limit of {} runs; use fewer "
                      "points or samples",
                      kMaxSweepRuns));
    }
  }

  base_ = workbench.Prepare(document);
  verdicts_ = block["verdicts"] && block["verdicts"].Flag();
  if (verdicts_ && !base_.scenario.expect.empty())
    block["verdicts"].Fail(
        "a verdict has no metrics to hold to `expect`; remove one of the two, "
        "for instance with --set expect={}");
  kinshape::Scenario filled = base_.scenario;
  Effects& effects = filled.effects;
  reseeds_ =
      samples_ > 1 && !Varies("sensors.seed") &&
      ((effects.position_noise + effects.velocity_noise).sum() > 0 ||
       filled.simulation.jitter > 0 || Varies("simulation.jitter") ||
       Varies("sensors.position_noise") || Varies("sensors.velocity_noise"));
  if (Varies("actuators.limit") && !effects.input_limit)
    effects.input_limit = Vector::Constant(base_.motors().input_count(), 1e30);
  document_ = WriteWithFormulas(filled, base_.request, document);
  const Document full = WithEveryNumber(filled, base_);
  std::vector<std::string> known;
  CollectNumberPaths(full.root(), "", known);
  bool constants_vary_design = false;
  for (const SweepAxis& axis : axes_) {
    if (std::find(known.begin(), known.end(), axis.key) == known.end()) {
      block["vary"][axis.key].Fail("this names no number of the scenario; " +
                                   Suggest(axis.key, known));
    }
    if (const std::string why = WhyConstantIsIdle(document, axis.key);
        !why.empty())
      block["vary"][axis.key].Fail(why);
    constants_vary_design =
        constants_vary_design ||
        (axis.key.starts_with("constants.") &&
         UsesConstant(document, axis.key.substr(axis.key.find('.') + 1),
                      {"system", "solver", "controller", "actuators.drives"}));
  }
  redesigns_ = constants_vary_design || Varies("system") ||
               Varies("actuators.drives") || Varies("controller.weights") ||
               Varies("controller.target") || Varies("controller.assume");
  if (redesigns_) ReopenDesign(document, full);
  // An assumption that is left out would follow each run's own flaws.
  for (const Node& assumed : full.Find("controller.assume")->children) {
    const std::string path = "controller.assume." + assumed.key;
    if (document_.Find(path) == nullptr) document_.Set(path, assumed);
  }
  for (const SweepAxis& axis : axes_) MakeRoomFor(axis.key, full, document_);
  if (const Value band = block["settling_band"]) {
    SetBand(band.Each(NamesOf(base_.info().coordinates), Range::kPositive));
  } else {
    ShareOneBand(workbench.registry());
  }
  // A message then names a line of the sweep's own scenario.yaml.
  if (redesigns_) document_ = Document::Parse(document_.Yaml(), full.file());
  if (Varies("controller.weights") &&
      !UsesWeights(ProblemOf(workbench.registry(), base_.request, base_.model,
                             base_.limits)))
    base_.warnings.emplace_back(kIdleWeights);
  if (!reseeds_ && base_.valid())
    start_entries_ = StartEntries(axes_, base_.info().joints());
}

std::optional<RunSetup> Sweep::FromBase(
    const std::vector<double>& values) const {
  if (start_entries_.empty()) return std::nullopt;
  RunSetup setup = base_;
  const int n = base_.info().joints();
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) return std::nullopt;
    (start_entries_[i] < n ? setup.initial_q
                           : setup.initial_v)[start_entries_[i] % n] =
        values[i];
  }
  Control control;
  if (!base_.scenario.swing_up && !base_.own_controller &&
      !setup.law->local().MakeController()->Evaluate(
          setup.initial_q - base_.TurnsAt(setup.initial_q), Vector::Zero(n),
          control))
    return std::nullopt;
  return setup;
}

bool Sweep::Varies(const std::string& key) const {
  return std::any_of(axes_.begin(), axes_.end(), [&](const SweepAxis& axis) {
    return (axis.key + ".").starts_with(key + ".");
  });
}

// Alone, a run has a band in proportion to its own first error. A start near
// the target would then be held to a finer one than its neighbours.
void Sweep::ShareOneBand(const Registry& registry) {
  const Finding* failure = FirstFailure(base_.findings);
  if (base_.scenario.simulation.settling_band ||
      (failure != nullptr && failure->check != Check::kStart))
    return;
  // The scenario's own start need not be among those of the sweep.
  Document first = document_;
  for (const SweepAxis& axis : axes_) {
    if (axis.key.starts_with("initial."))
      first.Set(axis.key, Node::Number(SpanOf(axis)[0]));
  }
  std::vector<kinshape::Scenario> probes;
  for (const SweepAxis& axis : axes_) {
    for (const double value : SpanOf(axis)) {
      Document probe = first;
      probe.Set(axis.key, Node::Number(value));
      try {
        probes.push_back(ReadScenario(probe, registry, base_.motors(),
                                      base_.scenario.target));
      } catch (const InputError&) {
        continue;  // No run has this value, or it will be an invalid row.
      }
    }
  }
  if (const std::optional<Vector> band = CommonBand(base_, probes))
    SetBand(*band);
}

void Sweep::SetBand(const Vector& band) {
  base_.scenario.simulation.settling_band = band;
  document_.Set("simulation.settling_band", Node::Numbers(Span(band)));
}

// Each run is then made from the request, and so is designed as it would be if
// it were run alone with the base's assumptions.
void Sweep::ReopenDesign(const Document& written, const Document& full) {
  Document request(Node::Map(), full.file());
  request.Set("format", *full.Find("format"));
  for (const Node& section : written.root().children)
    request.Set(section.key, section);
  // The paths of files become absolute. The others are what an axis needs.
  for (const std::string& key : FileKeysOf(full))
    request.Set(key, *full.Find(key));
  for (const auto& [path, needed] :
       {std::pair{"actuators.drives",
                  written.Find("actuators.drives") == nullptr},
        {"solver.plugin", Varies("solver.parameters")},
        {"controller.weights",
         Varies("controller.weights") &&
             written.Find("controller.weights") == nullptr}}) {
    if (needed && full.Find(path) != nullptr)
      request.Set(path, *full.Find(path));
  }
  document_ = request;
}

std::vector<std::string> Sweep::Keys() const {
  std::vector<std::string> keys = Mapped(axes_, &SweepAxis::key);
  if (reseeds_) keys.emplace_back("sensors.seed");
  return keys;
}

std::vector<double> Sweep::Values(std::int64_t run) const {
  Random random(seed_, run);
  std::vector<double> values;
  // The first axis changes slowest, and the draws fastest.
  std::int64_t stride = size_;
  for (const SweepAxis& axis : axes_) {
    stride /= axis.count;
    const std::int64_t index = run / stride % axis.count;
    switch (axis.kind) {
      case SweepAxis::Kind::kValues:
        values.push_back(axis.numbers[index]);
        break;
      case SweepAxis::Kind::kLinspace:
        values.push_back(GridPoint(axis, index));
        break;
      case SweepAxis::Kind::kUniform:
        values.push_back(random.Uniform(axis.numbers[0], axis.numbers[1]));
        break;
      case SweepAxis::Kind::kNormal:
        values.push_back(axis.numbers[0] + axis.numbers[1] * random.Normal());
        break;
      case SweepAxis::Kind::kDraws:
        values.push_back(axis.numbers[run % samples_]);
        break;
    }
  }
  if (reseeds_)
    values.push_back(
        static_cast<double>(base_.scenario.effects.seed + run % samples_));
  return values;
}

Document Sweep::Scenario(std::int64_t run) const {
  Document scenario = document_;
  scenario.Erase("sweep");
  scenario.Erase("tune");
  const std::vector<std::string> keys = Keys();
  const std::vector<double> values = Values(run);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    scenario.Set(keys[i], Node::Number(values[i]));
    // An entry of a symmetric matrix takes its mirror image along.
    std::vector<std::string> path = Split(keys[i], '.');
    if (path.size() == 4 &&
        HasShape(path[0] + "." + path[1], KeyShape::kSymmetric)) {
      std::swap(path[2], path[3]);
      scenario.Set(Join(path, "."), Node::Number(values[i]));
    }
  }
  return scenario;
}

}  // namespace kinshape
