#include "kinshape/experiment/loop_checks.h"

#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "kinshape/loop/linear_loop.h"
#include "kinshape/model/feedback.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// A part of the scenario that makes its loop differ from the ideal one.
struct LoopPart {
  std::string key;
  std::string words;
};

// The likelier causes of an unstable loop come first.
std::vector<LoopPart> StatedParts(const RunSetup& setup) {
  const Effects& effects = setup.effects;
  std::vector<LoopPart> parts;
  const auto add = [&](bool stated, const char* key, std::string words) {
    if (stated) parts.push_back({key, std::move(words)});
  };
  add(effects.delay > 0, "actuators.delay",
      fmt::format("a delay of {:g} s", effects.delay));
  add(effects.lag > 0, "actuators.lag",
      fmt::format("a lag of {:g} s", effects.lag));
  add(effects.has_gain(), "actuators.gain", "the actuators' gain");
  add(effects.misreads(),
      effects.position_gain.isOnes(0) ? "sensors.position_offset"
                                      : "sensors.position_gain",
      "the encoders' errors");
  add(effects.plant_differs(),
      effects.plant_parameters.empty() ? "plant" : "plant.parameters",
      "the plant's parameters");
  add(setup.sampled(), "simulation.control_period",
      fmt::format("a period of {:g} s", setup.stepping.InputPeriod()));
  add(effects.estimates_velocity, "sensors.bandwidth", "the estimator");
  add(!effects.viscous_friction.isZero(0), "plant.viscous_friction",
      "viscous friction");
  const runtime::Parameters& controller = setup.law->assembled()->parameters();
  add(std::ranges::any_of(controller.friction.viscous,
                          [](double known) { return known > 0; }),
      "controller.friction", "the compensation of friction");
  add(!parts.empty() && controller.integral.on, "controller.integral",
      "integral action");
  return parts;
}

Finding CheckLoopAt(const RunSetup& setup, const std::vector<LoopPart>& parts) {
  const LinearLoop loop(setup);
  const auto poles = loop.Poles(setup.effects.delay);
  const std::string words = ListInWords(Mapped(parts, &LoopPart::words));
  Finding finding{.name = "poles",
                  .figure = poles[0].real(),
                  .message = fmt::format("closed-loop poles with {}: {}", words,
                                         PolesText(poles)),
                  .key = parts[0].key,
                  .check = Check::kPoles};
  if (!(finding.figure < 0)) {
    finding.Fail(fmt::format("the loop is unstable at the target with {}. Its "
                             "poles are {}",
                             words, PolesText(poles)),
                 "the design alone is stable, so lessen those effects, or "
                 "design a gentler law");
  } else if (!loop.rests()) {
    finding.verdict = Verdict::kWarn;
    finding.message +=
        "; these are at the target, but no pose was found at which this plant "
        "rests under this controller";
  }
  return finding;
}

// Steps from `good` by `factor` until `holds` fails, then bisects. Returns the
// last value that holds, or nullopt if all do as far as `end`.
std::optional<double> FindEdge(const std::function<bool(double)>& holds,
                               double good, double first, double factor,
                               double end) {
  double bad = first;
  for (; holds(bad); bad *= factor) {
    ThrowIfCancelled();
    good = bad;
    if (factor > 1 ? bad > end : bad < end) return std::nullopt;
  }
  for (int halving = 0; halving < 11; ++halving) {
    const double middle = (good + bad) / 2;
    (holds(middle) ? good : bad) = middle;
  }
  return good;
}

Finding CheckDelayMargin(RunSetup setup) {
  // A run with a delay is sampled, so its margin is that of the sampled loop.
  setup.stepping.control_period = setup.stepping.InputPeriod();
  const LinearLoop loop(setup);
  const auto poles = ClosedLoopPoles(*setup.law);
  const auto extremes = std::ranges::minmax(
      poles, {}, [](const auto& pole) { return std::abs(pole); });
  const auto bearable_beyond = [&](const LinearLoop& sampled, double delay) {
    return FindEdge([&](double more) { return sampled.IsStable(delay + more); },
                    0, 0.01 / std::abs(extremes.max), 1.25,
                    4 * std::numbers::pi / std::abs(extremes.min))
        .value_or(kInfinity);
  };
  const double stated = setup.effects.delay;
  Finding finding{.name = "delay_margin",
                  .evidence = Evidence::kSampled,
                  .key = "actuators.delay",
                  .check = Check::kMargin};
  if (loop.IsStable(stated)) {
    finding.figure = bearable_beyond(loop, stated);
    finding.message = "seconds of further delay that the loop bears";
    return finding;
  }
  finding.verdict = Verdict::kWarn;
  finding.figure = 0;
  if (loop.IsStable(0)) {
    const double bearable = bearable_beyond(loop, 0);
    finding.figure = bearable - stated;
    finding.message = fmt::format(
        "seconds: the loop bears a delay of {:.3g} s, and {:g} s is stated",
        bearable, stated);
    return finding;
  }
  finding.message = fmt::format(
      "with its input held for {:g} s, the loop is unstable even without a "
      "delay",
      setup.stepping.control_period);
  setup.effects.lag = 0;
  setup.stepping.control_period = setup.stepping.timestep;
  if (const LinearLoop prompt(setup); prompt.IsStable(0)) {
    finding.message += fmt::format(
        "; it bears about {:.3g} s in all, of which a lag takes its time "
        "constant and a period half its length",
        bearable_beyond(prompt, 0) + setup.stepping.timestep / 2);
  }
  return finding;
}

// The rest may move as the gain changes, so each gain is linearised anew.
Finding CheckGainMargin(const RunSetup& setup, LinearLoop loop, bool upper) {
  constexpr double kWidest = 100;
  const double factor = upper ? 1.2 : 1 / 1.2;
  const std::optional<double> edge = FindEdge(
      [&](double gain) {
        RunSetup changed = setup;
        changed.effects.gain *= gain;
        const LinearLoop next(changed, &loop);
        if (!next.rests() || !next.IsStable(setup.effects.delay)) return false;
        loop = next;
        return true;
      },
      1, factor, factor, upper ? kWidest : 1 / kWidest);
  return {upper ? "upper_gain_margin" : "lower_gain_margin",
          Verdict::kPass,
          Evidence::kSampled,
          edge.value_or(upper ? kInfinity : 0),
          edge ? fmt::format("the {} factor on all inputs that the loop bears",
                             upper ? "largest" : "least")
               : fmt::format("the loop bears inputs that are {:g} times {}",
                             kWidest, upper ? "stronger" : "weaker"),
          "actuators.gain",
          Check::kMargin};
}

}  // namespace

std::vector<std::string> StatedPartsInWords(const Experiment& experiment) {
  std::vector<LoopPart> parts = StatedParts(experiment);
  if (experiment.scenario.simulation.control_period == 0)
    std::erase_if(parts, [](const LoopPart& part) {
      return part.key == "simulation.control_period";
    });
  return Mapped(parts, &LoopPart::words);
}

std::vector<std::complex<double>> StatedPoles(const Experiment& experiment) {
  if (experiment.laws[0]->assembled() == nullptr ||
      StatedParts(experiment).empty())
    return ClosedLoopPoles(*experiment.laws[0]);
  return LinearLoop(experiment).Poles(experiment.scenario.effects.delay);
}

std::optional<Finding> CheckStatedLoop(const Experiment& experiment) {
  RunSetup setup = experiment;
  const std::vector<LoopPart> parts = StatedParts(setup);
  if (parts.empty()) return std::nullopt;
  const Finding first = CheckLoopAt(setup, parts);
  for (std::size_t i = 1; i < experiment.laws.size(); ++i) {
    if (first.verdict == Verdict::kFail) break;
    setup.law = experiment.laws[i];
    Finding later = CheckLoopAt(setup, parts);
    later.message =
        fmt::format("from t = {:g} s, {}",
                    experiment.scenario.schedule[i - 1].time, later.message);
    if (later.verdict == Verdict::kFail) return later;
  }
  return first;
}

std::vector<Finding> CheckMargins(const Experiment& experiment) {
  const RunSetup setup = experiment;
  std::vector<Finding> findings{CheckDelayMargin(setup)};
  if (const LinearLoop loop(setup);
      loop.rests() && loop.IsStable(setup.effects.delay)) {
    for (const bool upper : {false, true})
      findings.push_back(CheckGainMargin(setup, loop, upper));
  }
  return findings;
}

}  // namespace kinshape
