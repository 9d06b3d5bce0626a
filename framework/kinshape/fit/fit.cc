#include "kinshape/fit/fit.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/fit/columns.h"
#include "kinshape/fit/selection.h"
#include "kinshape/fit/warnings.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

constexpr int kDraws = 40;
// One stretch in so many is kept out of the fit, to judge it on.
constexpr std::size_t kTestedEvery = 5;
// The first two fits take at most so many stretches, and the last one overlaps
// them until it has about so many.
constexpr std::size_t kRoughStretches = 80;
constexpr std::size_t kTrialStretches = 300;
constexpr int kFinalStretches = 320;
// The model is at fault where its error exceeds this many times the noise plus
// this share of the motion.
constexpr double kNoiseMultiple = 5;
constexpr double kMotionShare = 0.02;
// In natural units. This is a quarter of a swing. On real logs, shorter
// stretches fitted the structure's vibrations, and longer ones its few largest
// errors.
constexpr double kStretchTime = 1.5;

struct Partition {
  std::vector<Piece> all;
  std::vector<Piece> fitted;
  std::vector<Piece> tested;
};

Partition SplitLogs(const std::vector<RigLog>& logs, double duration) {
  Partition split;
  for (const RigLog& log : logs) {
    for (const Piece& piece : Divide(log, duration)) {
      (split.all.size() % kTestedEvery == 2 ? split.tested : split.fitted)
          .push_back(piece);
      split.all.push_back(piece);
    }
  }
  if (split.all.size() < 4) {
    throw InputError(
        fmt::format("the logs give {} stretches of about {:.3g} s and at least "
                    "{} rows without a gap, and a "
                    "fit needs 4; record for longer, or shorten fit.stretch",
                    split.all.size(), duration, kLeastRows));
  }
  return split;
}

void RefuseOtherUnits(const Wiring& wiring, const SystemInfo& info,
                      const RigLog& log) {
  std::vector<std::string> slips;
  for (int i = 0; i < info.joints(); ++i) {
    const double size = std::abs(wiring.gain[i]);
    const std::string quantity = "q_" + info.coordinates[i].name;
    const auto source = log.sources.find(quantity);
    if (size == 1 || source == log.sources.end()) continue;
    const bool hinge = info.coordinates[i].is_hinge();
    if (size > 0.1) {
      slips.push_back(fmt::format(
          "the column '{}' fits the model only if it is {} by {:g}, as when an "
          "encoder's lines and "
          "its counts are mixed up, so correct it on the rig, and {}",
          source->second.column, size < 1 ? "divided" : "multiplied",
          std::max(size, 1 / size),
          ScaleAdvice(quantity, source->second.column,
                      ExactNumber(size * *source->second.scale))));
      continue;
    }
    slips.push_back(
        fmt::format("the column '{}' fits the model only as {}, so {}",
                    source->second.column,
                    hinge          ? "degrees"
                    : size == 1e-3 ? "millimetres"
                                   : "centimetres",
                    ScaleAdvice(quantity, source->second.column,
                                hinge ? "pi / 180" : ExactNumber(size))));
  }
  if (!slips.empty())
    throw InputError(
        fmt::format("{}: {}; or if the units are right, add wiring "
                    "to fit.hold",
                    log.file, Join(slips, "; ")));
}

// `fitted` says whether unknown `i` took part in the fit.
Estimate EstimateOf(const Unknowns& unknowns, int i, bool fitted,
                    const Fit& fit, const Selected& selected) {
  using enum Estimate::Status;
  const Unknown& unknown = unknowns.list()[i];
  const bool idle = unknowns.IsIdle(i, fit.x);
  Estimate estimate{unknown.name,
                    unknown.unit,
                    unknown.guess,
                    unknown.RoundedAt(idle ? 0 : fit.x[i]),
                    {},
                    kFitted};
  if (!fitted || idle) {
    estimate.status = fitted || unknown.use == Unknown::Use::kWithoutEffect
                          ? kNoEffect
                          : kHeld;
    return estimate;
  }
  const double mean = selected.posterior.mean[i];
  // The deviation is itself estimated, so this is a little more than 1.96.
  constexpr double kDeviations = 2.1;
  const double reach = kDeviations * selected.posterior.Deviation(i);
  const auto [lower, upper] =
      std::minmax({unknown.ValueAt(mean - reach), unknown.ValueAt(mean + reach),
                   estimate.value});
  estimate.interval = {lower, upper};

  if (std::ranges::count(selected.kept, i) > 0 && fit.x[i] == 0) {
    estimate.status = selected.determined[i] ? kUnchanged : kUndetermined;
  } else if (!selected.determined[i]) {
    estimate.status = kCombined;
  }
  if (unknown.kind == ParameterKind::kOffset &&
      fit.wiring.zero[unknown.index] != 0) {
    for (double* value :
         {&estimate.value, &estimate.interval.lower, &estimate.interval.upper})
      *value += fit.wiring.zero[unknown.index];
    estimate.status = kFitted;
  }
  return estimate;
}

}  // namespace

const char* Name(Estimate::Status status) {
  constexpr std::array kNames{"fitted",       "combined", "unchanged",
                              "undetermined", "held",     "no_effect"};
  return kNames[static_cast<std::size_t>(status)];
}

double StretchDuration(const Settings& settings, double frequency,
                       const std::vector<RigLog>& logs) {
  double total = 0;
  for (const RigLog& log : logs)
    total += log.period * static_cast<double>(log.time.size());
  return settings.stretch.value_or(
      std::min(kStretchTime / frequency, total / 12));
}

Fit FitLogs(const Unknowns& unknowns, const Settings& settings,
            const std::vector<RigLog>& logs, const ParallelOptions& parallel) {
  const Experiment& experiment = unknowns.experiment();
  const double frequency = unknowns.scale().frequency;
  const double duration = StretchDuration(settings, frequency, logs);
  const Partition split = SplitLogs(logs, duration);
  std::vector<int> free = unknowns.Fitted();
  const int jobs = parallel.jobs;
  std::int64_t done = 0;
  const auto advance = [&] {
    if (parallel.progress) parallel.progress(++done, 5);
  };

  // Short stretches forgive a bad guess, and long ones show more.
  const RoughFit rough = FitWithWiring(
      unknowns,
      Cut(Thinned(Divide(split.fitted,
                         std::min(duration, kStretchTime / 2 / frequency)),
                  kRoughStretches),
          experiment),
      jobs);
  RefuseOtherUnits(rough.wiring, experiment.info(), logs[0]);
  const auto shoot = [&](const std::vector<Piece>& pieces, Starts starts,
                         const Eigen::VectorXd& x) {
    return Shooting(unknowns, rough.wiring.Applied(Cut(pieces, experiment)),
                    starts, x, jobs);
  };
  advance();
  Shooting trial =
      shoot(Thinned(split.fitted, kTrialStretches), Starts::kFitted, rough.x);
  trial.Solve(free, 8);
  trial.Reweigh();
  trial.Solve(free, 12);
  const Errors before = Shooting(unknowns, Cut(split.tested, experiment),
                                 Starts::kFitted, 0 * rough.x, jobs)
                            .errors();

  advance();
  const Errors left = trial.errors();
  const bool model_errs =
      (left.error.array() >
       kNoiseMultiple * left.noise.array() + kMotionShare * left.motion.array())
          .any();
  // Where the model errs, it is fitted with one zero for all logs, and each
  // log's own zero is found afterwards. That predicted other real logs better,
  // whose zeros were just as wrong.
  const std::vector<int> later =
      model_errs ? unknowns.Fitted(ParameterKind::kLogOffset)
                 : std::vector<int>();
  if (model_errs) free = Without(unknowns.Sturdy(), later);
  const auto only_free = [&](const Shooting& solved) {
    Eigen::VectorXd x = Eigen::VectorXd::Zero(unknowns.size());
    x(free) = solved.x()(free);
    return x;
  };
  // With measured starts, the result depends less on where the stretches are
  // cut if they overlap. The drift of a balancer's lean cannot be measured.
  const int overlap =
      std::clamp(kFinalStretches / static_cast<int>(split.all.size()), 1, 4);
  Shooting shooting = model_errs && experiment.model.odometry() == nullptr
                          ? shoot(Overlapped(split.all, overlap),
                                  Starts::kMeasured, only_free(trial))
                          : shoot(split.all, Starts::kFitted, only_free(trial));
  shooting.Solve(free, 4);
  advance();
  shooting.Reweigh();
  shooting.SetRedundancy(std::max(
      1.0, shooting.redundancy() * Posterior(shooting, free).overconfidence));
  shooting.Solve(free, 20);
  Selected selected = SelectUnknowns(unknowns, free, later, shooting);
  advance();
  // The verdict is on a model of this same form, fitted without the tested
  // stretches.
  trial.MoveTo(only_free(shooting));
  trial.Solve(Without(free, selected.kept), 8);
  const Errors after = shoot(split.tested, Starts::kFitted, trial.x()).errors();

  Fit fit{
      shooting.x(),        rough.wiring,        {}, {}, before, after, duration,
      split.fitted.size(), split.tested.size(), {}};
  for (int i = 0; i < unknowns.size(); ++i) {
    const bool fitted =
        std::ranges::count(free, i) + std::ranges::count(later, i) > 0;
    fit.estimates.push_back(EstimateOf(unknowns, i, fitted, fit, selected));
  }
  // A draw of what is zero would be clipped, and bring friction to no purpose.
  for (const int i : selected.kept) {
    if (unknowns.list()[i].guess == 0 &&
        unknowns.list()[i].domain == Unknown::Domain::kNonNegative)
      selected.posterior.Fix(i, 0);
  }
  fit.draws =
      Draw(unknowns, selected.posterior, shooting.stretches(), kDraws, jobs);
  WarnOfLogs(unknowns, logs, shooting.stretches(), fit);
  advance();
  return fit;
}

std::string Judgement(const Errors& errors, const SystemInfo& info) {
  int worst = 0;
  const double share = errors.Unexplained(&worst);
  if (std::isnan(share))
    return "no joint moves by more than its noise, so the logs tell nothing of "
           "the machine; record a swing or an excitation";
  if (share < 0.005)
    return "the model explains all of the motion that is not noise";
  const std::string measure =
      fmt::format("the model misses {:.3g} % of the motion of '{}'",
                  RoundToDigits(100 * share, 2), info.coordinates[worst].name);
  if (share <= kRoughShare) return measure + ", and no more of any other joint";
  if (share <= kPoorShare)
    return "the fit is rough, as " + measure +
           "; the rig may have what the model lacks, such as backlash";
  return "the fit is poor, as " + measure +
         "; check the columns and their units, and whether the rig has what "
         "the model lacks, such as a cable, a stop or backlash";
}

}  // namespace kinshape::fit
