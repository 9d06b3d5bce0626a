#include "kinshape/fit/fit.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/fit/columns.h"
#include "kinshape/fit/uncertainty.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

constexpr int kDraws = 40;

struct Partition {
  std::vector<Piece> all;
  std::vector<Piece> fitted;
  std::vector<Piece> tested;
};

Partition SplitLogs(const std::vector<RigLog>& logs, double duration) {
  Partition split;
  for (const RigLog& log : logs) {
    for (const Piece& piece : Divide(log, duration)) {
      (split.all.size() % 5 == 2 ? split.tested : split.fitted)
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

std::vector<int> Without(std::vector<int> all, const std::vector<int>& some) {
  std::erase_if(all, [&](int i) { return std::ranges::count(some, i) > 0; });
  return all;
}

// No principal moment of a body exceeds the sum of the other two. This restores
// that, and returns the moments that it had to decide.
std::vector<int> MakeBodiesRigid(const Unknowns& unknowns, Eigen::VectorXd& x) {
  std::vector<int> decided;
  for (std::array<int, 3> order : unknowns.moments()) {
    const auto value = [&](int i) { return unknowns.list()[i].ValueAt(x[i]); };
    std::ranges::sort(order, {}, value);
    const int least = order[0];
    const int middle = order[1];
    const int most = order[2];
    const double excess = value(most) - value(middle) - value(least);
    if (excess <= 1e-12 * value(most) ||
        (x[least] == 0 && x[middle] == 0 && x[most] == 0))
      continue;
    const auto mended = [&](int i) {
      return unknowns.list()[i].XAt(value(i) + (i == most ? -excess : excess));
    };
    // The change goes to a moment that no motion shows, or else where it is
    // least.
    const auto cost = [&](int i) {
      const Unknown::Use use = unknowns.list()[i].use;
      return std::abs(mended(i) - x[i]) * (use == Unknown::Use::kHeld ? 1e9
                                           : use == Unknown::Use::kFitted
                                               ? 1
                                               : 1e-3);
    };
    const int changed = std::ranges::min(order, std::less(), cost);
    x[changed] = mended(changed);
    if (unknowns.list()[changed].use != Unknown::Use::kWithoutEffect)
      decided.insert(decided.end(), order.begin(), order.end());
  }
  return decided;
}

// Puts back what the logs leave open, and fits the rest again. Returns those
// that were put back.
std::vector<int> KeepUsersValues(const Unknowns& unknowns,
                                 const Posterior& posterior,
                                 Shooting& shooting) {
  const double cost = shooting.cost();
  Posterior narrowed = posterior;
  std::vector<int> kept = KeepUndetermined(
      unknowns, shooting.starts() == Starts::kMeasured, narrowed);
  const auto refit = [&](const Eigen::VectorXd& x) {
    shooting.MoveTo(unknowns.Physical(x));
    shooting.Solve(Without(unknowns.Fitted(), kept), 20);
  };
  refit(narrowed.mean);
  // The others could not make up for them, so only those stay that never moved.
  if (shooting.cost() > cost + 60 + 4.0 * static_cast<double>(kept.size())) {
    std::erase_if(kept, [&](int i) {
      return std::abs(posterior.mean[i]) > 0.1 * posterior.Deviation(i);
    });
    Eigen::VectorXd x = posterior.mean;
    x(kept).setZero();
    refit(x);
  }
  std::vector<int> free = Without(unknowns.Fitted(), kept);
  for (int pass = 0; pass < 3; ++pass) {
    Eigen::VectorXd x = shooting.x();
    const std::vector<int> decided = MakeBodiesRigid(unknowns, x);
    if (x != shooting.x()) shooting.MoveTo(x);
    if (decided.empty() || pass == 2) break;
    free = Without(free, decided);
    shooting.Solve(free, 20);
  }
  return kept;
}

Estimate EstimateOf(const Unknown& unknown, double x, double mean,
                    double deviation, bool kept) {
  using enum Estimate::Status;
  Estimate estimate{unknown.name,         unknown.unit, unknown.guess,
                    unknown.RoundedAt(x), {},           kFitted};
  if (unknown.use != Unknown::Use::kFitted) {
    estimate.status = unknown.use == Unknown::Use::kHeld ? kHeld : kNoEffect;
    return estimate;
  }
  // The deviation is itself estimated, so this is a little more than 1.96.
  const double reach = 2.1 * deviation;
  const auto [lower, upper] =
      std::minmax({unknown.ValueAt(mean - reach), unknown.ValueAt(mean + reach),
                   estimate.value});
  estimate.interval = {lower, upper};
  const bool known = deviation < 0.2;
  if (kept && x == 0) {
    estimate.status = known ? kUnchanged : kUndetermined;
  } else if (!known) {
    estimate.status = kCombined;
  }
  return estimate;
}

void WarnOfInputs(const Experiment& experiment, const RigLog& log,
                  std::vector<std::string>& warnings) {
  for (int j = 0; j < log.u.rows(); ++j) {
    const Interval& range = experiment.limits.OfCommands()[j];
    const double slack = 0.02 * (range.upper - range.lower);
    const auto beyond = (log.u.row(j).array() < range.lower - slack).count() +
                        (log.u.row(j).array() > range.upper + slack).count();
    if (100 * beyond < log.u.cols()) continue;
    const std::string quantity = "u_" + experiment.info().inputs[j].name;
    warnings.push_back(fmt::format(
        "{}: {} % of the column '{}' is beyond the input's limits, and was "
        "clipped; if it is in another unit, give fit.columns.{} a scale",
        log.file, 100 * beyond / log.u.cols(),
        log.sources.contains(quantity) ? log.sources.at(quantity).column : "",
        quantity));
  }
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
  // This is a quarter of a swing. On real logs, shorter stretches fitted the
  // structure's vibrations, and longer ones its few largest errors.
  return settings.stretch.value_or(std::min(1.5 / frequency, total / 12));
}

Fit FitLogs(const Unknowns& unknowns, const Settings& settings,
            const std::vector<RigLog>& logs, const ParallelOptions& parallel) {
  const Experiment& experiment = unknowns.experiment();
  const double frequency = unknowns.scale().frequency;
  const double duration = StretchDuration(settings, frequency, logs);
  const Partition split = SplitLogs(logs, duration);
  const std::vector<int> free = unknowns.Fitted();
  const int jobs = parallel.jobs;
  std::int64_t done = 0;
  const auto advance = [&] {
    if (parallel.progress) parallel.progress(++done, 5);
  };

  // Short stretches forgive a bad guess, and long ones show more.
  const RoughFit rough = FitWithWiring(
      unknowns,
      Cut(Thinned(Divide(split.fitted, std::min(duration, 0.75 / frequency)),
                  80),
          experiment),
      jobs);
  RefuseOtherUnits(rough.wiring, experiment.info(), logs[0]);
  const auto shoot = [&](const std::vector<Piece>& pieces, Starts starts,
                         const Eigen::VectorXd& x) {
    return Shooting(unknowns, rough.wiring.Applied(Cut(pieces, experiment)),
                    starts, x, jobs);
  };
  advance();
  Shooting trial = shoot(Thinned(split.fitted, 300), Starts::kFitted, rough.x);
  trial.Solve(free, 8);
  trial.Reweigh();
  trial.Solve(free, 12);
  const Errors before = Shooting(unknowns, Cut(split.tested, experiment),
                                 Starts::kFitted, 0 * rough.x, jobs)
                            .errors();
  const Errors after = shoot(split.tested, Starts::kFitted, trial.x()).errors();
  advance();
  // With measured starts, the result depends less on where the stretches are
  // cut if they overlap.
  const Errors left = trial.errors();
  const bool model_errs =
      (left.error.array() > 5 * left.noise.array() + 0.02 * left.motion.array())
          .any();
  const int overlap =
      std::clamp(320 / static_cast<int>(split.all.size()), 1, 4);
  Shooting shooting = model_errs ? shoot(Overlapped(split.all, overlap),
                                         Starts::kMeasured, trial.x())
                                 : shoot(split.all, Starts::kFitted, trial.x());
  shooting.Solve(free, 4);
  advance();
  shooting.Reweigh();
  shooting.SetRedundancy(std::max(
      1.0, shooting.redundancy() * Posterior(shooting, free).overconfidence));
  shooting.Solve(free, 20);
  Posterior posterior(shooting, free);
  advance();
  const std::vector<int> kept = KeepUsersValues(unknowns, posterior, shooting);

  Fit fit{
      shooting.x(),        rough.wiring,        {}, {}, before, after, duration,
      split.fitted.size(), split.tested.size(), {}};
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    Estimate estimate =
        EstimateOf(unknown, fit.x[i], posterior.mean[i], posterior.Deviation(i),
                   std::ranges::count(kept, i) > 0);
    if (unknown.kind == ParameterKind::kOffset &&
        fit.wiring.zero[unknown.index] != 0) {
      for (double* value : {&estimate.value, &estimate.interval.lower,
                            &estimate.interval.upper})
        *value += fit.wiring.zero[unknown.index];
      estimate.status = Estimate::Status::kFitted;
    }
    fit.estimates.push_back(estimate);
  }
  // A draw of what is zero would be clipped, and bring friction to no purpose.
  for (const int i : kept) {
    if (unknowns.list()[i].guess == 0 &&
        unknowns.list()[i].domain == Unknown::Domain::kNonNegative)
      posterior.Fix(i, 0);
  }
  fit.draws = Draw(unknowns, posterior, shooting.stretches(), kDraws, jobs);
  for (const RigLog& log : logs) {
    for (const std::string& note : log.notes)
      fit.warnings.push_back(fmt::format("{}: {}", log.file, note));
    WarnOfInputs(experiment, log, fit.warnings);
  }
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
           "; the intervals do not cover what the model lacks";
  return "the fit is poor, as " + measure +
         "; check the columns and their units, and whether the rig has what "
         "the model lacks, such as a cable, a stop or backlash";
}

}  // namespace kinshape::fit
