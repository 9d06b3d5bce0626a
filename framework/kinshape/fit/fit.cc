#include "kinshape/fit/fit.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/fit/columns.h"
#include "kinshape/fit/uncertainty.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"
#include "kinshape/fit/cleaning.h"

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

// Adds to `kept` what DropUnproven drops, and fits the rest of `free` again.
void KeepProven(const Unknowns& unknowns, Posterior posterior,
                const std::vector<int>& free, std::vector<int>& kept,
                Shooting& shooting) {
  for (const int i : DropUnproven(unknowns, posterior)) kept.push_back(i);
  shooting.MoveTo(unknowns.Physical(posterior.mean));
  shooting.Solve(Without(free, kept), 20);
}

// Puts back those of `all` that the logs leave open, adds them to `put_back`, and
// fits the rest again.
void KeepUsersValues(const Unknowns& unknowns, const std::vector<int>& all,
                     std::vector<int>& put_back, Shooting& shooting) {
  const Posterior posterior(shooting, all);
  const double cost = shooting.cost();
  Posterior narrowed = posterior;
  std::vector<int> kept = KeepUndetermined(
      unknowns, shooting.starts() == Starts::kMeasured, narrowed);
  
  const auto refit = [&](const Eigen::VectorXd& x) {
    shooting.MoveTo(unknowns.Physical(x));
    shooting.Solve(Without(all, kept), 20);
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
  std::vector<int> free = Without(all, kept);
  for (int pass = 0; pass < 3; ++pass) {
    Eigen::VectorXd x = shooting.x();
    const std::vector<int> decided = MakeBodiesRigid(unknowns, x);
    if (x != shooting.x()) shooting.MoveTo(x);
    if (decided.empty() || pass == 2) break;
    free = Without(free, decided);
    shooting.Solve(free, 20);
  }
  put_back.insert(put_back.end(), kept.begin(), kept.end());
}

// Each stretch of a balancer has had an offset of its own for the lean. Their
// median is the sensor's, and their spread is its uncertainty.
void TakeMedianDrift(const Unknowns& unknowns, Posterior& posterior,
                     std::vector<int>& kept, Shooting& shooting) {
  for (const int i : unknowns.Fitted(ParameterKind::kOffset)) {
    if (unknowns.list()[i].index != kLean) continue;
    Eigen::VectorXd x = shooting.x();
    const std::vector<double> drifts = Mapped(shooting.stretches(), [&](const Stretch& one) {
      return x[i] + one.state[one.state.size() - 1] / unknowns.list()[i].spread;
    });
    const double spread = (Quantile(drifts, 0.75) - Quantile(drifts, 0.25)) / 2;
    posterior.Fix(i, Quantile(drifts, 0.5));
    posterior.covariance(i, i) = spread * spread;
    x[i] = std::abs(posterior.mean[i]) > spread ? posterior.mean[i] : 0;
    if (x[i] != 0) std::erase(kept, i);
    shooting.MoveTo(x);
  }
}

Estimate EstimateOf(const Unknown& unknown, double x, double mean,
                    double deviation, bool known, bool kept) {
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

void WarnOfLittleMotion(const Unknowns& unknowns, const std::vector<Stretch>& stretches,
                        std::vector<std::string>& warnings) {
  // A swing bends a stretch by about 6 % of its amplitude. In a third of the stretches
  // that should be this many times the noise, and this many natural units.
  constexpr double kLeastOverNoise = 2;
  constexpr double kLeastBend = 0.0005;
  std::vector<int> joints;
  for (int i = 0; i < stretches[0].q.rows(); ++i) {
    const auto moves = [&](const Stretch& one) {
      return Detrended(one.time, one.q.row(i)).norm() / std::sqrt(one.q.cols()) >
             std::max(kLeastOverNoise * one.noise[i], kLeastBend * unknowns.scale().position[i]);
    };
    if (getenv("DBG")) fmt::print(stderr,"motion {}\n", 1.0*std::ranges::count_if(stretches, moves)/stretches.size()); //TEMP
    if (3 * std::ranges::count_if(stretches, moves) < std::ssize(stretches)) joints.push_back(i);
  }
  if (joints.empty()) return;
  warnings.push_back(fmt::format(
      "the logs hold little motion of {}, so the fit may be far off; record "
      "larger and faster swings",
      QuotedNames(unknowns.experiment().info().coordinates, joints)));
}

void WarnOfEarlyMotion(const Estimate& delay, const Experiment& experiment,
                       std::vector<std::string>& warnings) {
  if (delay.value > -experiment.scenario.simulation.timestep / 2) return;
  warnings.push_back(fmt::format(
      "the best delay is negative, {:.2g} s, so the result has none; log each "
      "input in the row of the readings that it was computed from, and not in "
      "a later one",
      delay.value));
}

// Two fits to different logs differ by sqrt(2) standard deviations. And the
// errors of a model do not average out as noise does, so however long the logs
// are, they count as no more than this many independent errors.
double Widening(const Shooting& shooting) {
  const double kIndependentErrors = EnvOr("KIND",10);
  const double kWidest = EnvOr("WIDE",5);
  const Errors errors = shooting.errors();
  // This share of the squared error is clearly more than noise.
  const double share =
      1 - 9 * errors.noise.cwiseQuotient(errors.error).cwiseAbs2().minCoeff();
  const double count = shooting.cost() - shooting.x().squaredNorm();
  if (getenv("DBG")) fmt::print(stderr,"errors {} {} {}\n", count, share, shooting.starts() == Starts::kMeasured); //TEMP
  return std::min(kWidest, std::sqrt(std::max(2.0, share * count / kIndependentErrors)));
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
  std::vector<int> free = unknowns.Fitted();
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
  
  advance();
  // With measured starts, the result depends less on where the stretches are
  // cut if they overlap.
  const Errors left = trial.errors();
  const bool drifts = experiment.model.odometry() != nullptr;
  const bool model_errs =
      (left.error.array() > 5 * left.noise.array() + 0.02 * left.motion.array())
          .any();
  const int overlap =
      std::clamp(320 / static_cast<int>(split.all.size()), 1, 4);
  // Where the model errs, zeros of their own would hide that it cannot tell a
  // wrong zero from friction. The rig's next zero will be wrong too, so the model
  // is then fitted with one zero, and those of the logs are found afterwards.
  const std::vector<int> later = model_errs ? unknowns.Fitted(ParameterKind::kLogOffset) : std::vector<int>();
  if (model_errs) free = Without(unknowns.Sturdy(), later);
  Eigen::VectorXd x = 0 * trial.x();
  x(free) = trial.x()(free);
  Shooting shooting = model_errs && !drifts ? shoot(Overlapped(split.all, overlap), Starts::kMeasured, x)
                                 : shoot(split.all, Starts::kFitted, x);
  shooting.Solve(free, 4);
  advance();
  shooting.Reweigh();
  shooting.SetRedundancy(std::max(
      1.0, shooting.redundancy() * Posterior(shooting, free).overconfidence));
  shooting.Solve(free, 20);
  const double widening = Widening(shooting);
  Posterior posterior(shooting, free);
  std::vector<int> kept = PinMedianZeros(unknowns, posterior);
  const Posterior narrow = posterior;
  posterior.Widen(widening);
  advance();
  KeepProven(unknowns, posterior, free, kept, shooting);
  KeepUsersValues(unknowns, Without(free, kept), kept, shooting);
  // The verdict is on a model of this same form, fitted without the tested stretches.
  trial.MoveTo(shooting.x());
  trial.Solve(Without(free, kept), 8);
  const Errors after = shoot(split.tested, Starts::kFitted, trial.x()).errors();
  if (!later.empty()) {
    shooting.Solve(later, 10);
    Posterior zeros(shooting, later);
    zeros.Widen(widening);
    posterior.mean(later) = zeros.mean(later);
    posterior.covariance += zeros.covariance;
    KeepProven(unknowns, zeros, later, kept, shooting);
  }

  if (drifts) TakeMedianDrift(unknowns, posterior, kept, shooting);

  Fit fit{
      shooting.x(),        rough.wiring,        {}, {}, before, after, duration,
      split.fitted.size(), split.tested.size(), {}};
  
  for (int i = 0; i < unknowns.size(); ++i) {
    const Unknown& unknown = unknowns.list()[i];
    Estimate estimate =
        EstimateOf(unknown, fit.x[i], posterior.mean[i], posterior.Deviation(i),
                   std::min(narrow.Deviation(i), posterior.Deviation(i)) < 0.2, std::ranges::count(kept, i) > 0);
    if (unknown.delicate && model_errs) estimate = {unknown.name, unknown.unit, unknown.guess, unknown.guess, {}, Estimate::Status::kHeld};
 else if (unknown.use == Unknown::Use::kFitted && unknowns.IsIdle(i, fit.x))
      estimate = {unknown.name,  unknown.unit, unknown.guess,
                  unknown.guess, {},           Estimate::Status::kNoEffect};
    if (unknown.kind == ParameterKind::kDelay)
      WarnOfEarlyMotion(estimate, experiment, fit.warnings);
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
  WarnOfLittleMotion(unknowns, shooting.stretches(), fit.warnings);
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
