#include <algorithm>
#include <memory>
#include <numbers>

#include <fmt/format.h>

#include "export/compiled.h"
#include "export/export.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

RunSetup SampledRun(const Parts& parts) {
  constexpr std::int64_t kMostSteps = 200'000;
  RunSetup setup = parts.experiment;
  Stepping& stepping = setup.stepping;
  stepping.control_period = parts.period;
  stepping.jitter = 0;
  stepping.integrator = Integrator::kRk4;
  stepping.duration = std::min(stepping.duration, stepping.Time(kMostSteps));
  setup.law = parts.owner;
  setup.schedule.clear();
  setup.tracks_energy = false;
  return setup;
}

// Rounds the state, so that both controllers are given the very same numbers.
Call Representable(Call call, const Naming& naming) {
  for (int i = 0; naming.single && i < call.q.size(); ++i) {
    call.q[i] = static_cast<float>(call.q[i]);
    call.v[i] = static_cast<float>(call.v[i]);
  }
  return call;
}

// The states are within pi natural units of the target, the joints' limits and
// the domain along each axis, at up to one natural speed.
std::vector<Call> SampleCalls(const Parts& parts, const Naming& naming,
                              int count) {
  const int n = parts.joints();
  Random random(14);
  std::vector<Call> calls;
  for (int sample = 0; sample < count; ++sample) {
    Call call{Vector(n), Vector(n), true};
    for (int i = 0; i < n; ++i) {
      const double unit = parts.scale.position[i];
      const double target = parts.law.target()[i];
      const Interval& limit = parts.experiment.limits.joints[i];
      call.q[i] =
          random.Uniform(std::max({target - std::numbers::pi * unit,
                                   limit.lower, parts.domain[i].lower}),
                         std::min({target + std::numbers::pi * unit,
                                   limit.upper, parts.domain[i].upper}));
      call.v[i] = random.Uniform(-1, 1) * unit * parts.scale.frequency;
    }
    calls.push_back(Representable(call, naming));
  }
  return calls;
}

// The library's controller, called as the exported one is. Neither waits for
// its start, since both would then only give zeros.
class LibraryController {
 public:
  explicit LibraryController(const Parts& parts)
      : parts_(parts),
        law_(WithoutStartUp(parts.law)),
        controller_(law_->MakeController()) {}

  Call Step(Call call) {
    if (call.after_reset) controller_->Reset();
    if (call.forgetting) controller_->TakeOver(*law_->MakeController());
    Control control;
    control.u.setZero(parts_.motors());
    const bool valid =
        controller_->Evaluate(call.q, call.v, control) && control.u.allFinite();
    call.code = !valid                         ? runtime::kOutsideDomain
                : controller_->fault().empty() ? runtime::kOk
                                               : runtime::kFault;
    call.mode = controller_->mode().value_or(Mode::kHolding);
    call.u = valid ? Clipped(parts_.experiment.limits.OfCommands(), control.u)
             : parts_.has_drives() ? control.u
                                   : Vector::Zero(parts_.motors());
    return call;
  }

 private:
  static std::shared_ptr<const RuntimeLaw> WithoutStartUp(
      const RuntimeLaw& law) {
    runtime::Parameters parameters = law.parameters();
    parameters.start_up.on = 0;
    return law.With(parameters, nullptr)->WithReferencesOf(law);
  }

  const Parts& parts_;
  std::shared_ptr<const RuntimeLaw> law_;
  std::unique_ptr<Controller> controller_;
};

class Comparison {
 public:
  Comparison(const Parts& parts, CompiledController& compiled,
             Verification& result)
      : parts_(parts), library_(parts), compiled_(compiled), result_(result) {}

  void AtStates(const std::vector<Call>& calls) {
    int acting = 0;
    int served = 0;
    for (const Call& call : calls) {
      const bool agree = Compare(call);
      if (expected_.code == runtime::kOk) ++result_.states;
      if (expected_.code != runtime::kOk || expected_.mode != Mode::kHolding)
        continue;
      ++acting;
      served += agree ? 1 : 0;
    }
    result_.coverage = acting > 0 ? static_cast<double>(served) / acting : kNaN;
  }

  // A difference of mode would last, so both start anew after one. An observer
  // is fed its own input, which a replay does not answer, so there rounding may
  // grow without bound; it is given short stretches.
  void AlongRun(const LibraryRun& library_run) {
    constexpr int kStretch = 10;
    bool agree = true;
    for (Call call : library_run.calls) {
      const bool agreed = agree;
      call.after_reset = call.after_reset || !agreed;
      call.forgetting = result_.steps++ % kStretch == 0;
      agree = Compare(call);
      if (agree) {
        result_.run_difference = std::max(
            result_.run_difference, Difference().lpNorm<Eigen::Infinity>());
      } else if (agreed) {
        ++result_.disagreements;
      }
    }
  }

 private:
  Vector Difference() const {
    return parts_.WithoutDeadZone(found_.u) -
           parts_.WithoutDeadZone(expected_.u);
  }

  // False if only one has a value, or their modes differ.
  bool Compare(const Call& call) {
    expected_ = library_.Step(call);
    compiled_.Step(found_ = call);
    if (found_.code == runtime::kOk && expected_.code != runtime::kOk)
      result_.failure = "it gives an input at q = " + ShortList(Span(call.q)) +
                        ", where the library has none";
    if (found_.code != expected_.code || found_.mode != expected_.mode)
      return false;
    result_.error = std::max(
        result_.error,
        Difference()
            .cwiseQuotient(expected_.u.cwiseAbs().cwiseMax(parts_.command_unit))
            .lpNorm<Eigen::Infinity>());
    return true;
  }

  const Parts& parts_;
  LibraryController library_;
  CompiledController& compiled_;
  Verification& result_;
  Call expected_;
  Call found_;
};

}  // namespace

LibraryRun RollOutLibrary(const Parts& parts, const Naming& naming) {
  const RunSetup setup = SampledRun(parts);
  const std::int64_t stride = setup.stepping.Steps(parts.period);
  Simulation simulation(setup);
  const Sample& sample = simulation.sample();
  LibraryRun library_run;
  std::int64_t step = 0;
  do {
    if (step++ % stride != 0) continue;
    int design = 0;
    if (const Schedule* schedule = parts.law.schedule()) {
      for (const runtime::LegParameters& leg : schedule->legs) {
        if (leg.time <= sample.time) design = leg.design;
      }
    }
    library_run.calls.push_back(
        Representable({.q = sample.q,
                       .v = sample.v,
                       .after_reset = step == 1,
                       .mode = sample.mode.value_or(Mode::kHolding),
                       .target = sample.target,
                       .design = design},
                      naming));
  } while (simulation.Step());
  library_run.summary = simulation.summary();
  return library_run;
}

std::vector<Call> RecordSelfTest(const Parts& parts, const Naming& naming,
                                 const LibraryRun& library_run,
                                 const ExportedLaw& law) {
  const std::size_t length = parts.law.period() > 0 ? 6 : 2;
  LibraryController library(parts);
  std::vector<Call> records;
  // Leaves out a state at which only the library has a value.
  const auto record = [&](const Call& call) {
    const Call answer = library.Step(call);
    const Vector offset = parts.law.OnTargetsTurn(call.q) - parts.law.target();
    // Rounding decides to which side a dead zone is skipped near zero.
    const bool decided = parts.law.parameters().dead_zone.on == 0 ||
                         parts.WithoutDeadZone(answer.u)
                                 .cwiseAbs()
                                 .cwiseQuotient(parts.command_unit)
                                 .minCoeff() > naming.tolerance();
    const bool fair =
        answer.code != runtime::kOk ||
        (decided && (answer.mode != Mode::kHolding || law.covers(offset)));
    if (fair) records.push_back(answer);
    return fair;
  };
  const std::vector<Call>& run = library_run.calls;
  for (const double share : {0.0, 0.01, 0.03, 0.1, 0.3}) {
    const auto first =
        static_cast<std::size_t>(share * static_cast<double>(run.size()));
    for (std::size_t i = first; i < std::min(first + length, run.size()); ++i) {
      Call call = run[i];
      call.after_reset = i == first;
      if (!record(call)) break;
    }
  }
  // The self-test puts a NaN into a record with this code.
  const Vector still = Vector::Zero(parts.joints());
  const bool anew = parts.has_drives();
  records.push_back(
      {parts.law.target(), still, anew, runtime::kBadMeasurement,
       anew
           ? library.Step({Vector::Constant(parts.joints(), kNaN), still, true})
                 .u
           : Vector::Zero(parts.motors())});
  for (const Call& call : SampleCalls(parts, naming, 8)) record(call);
  for (int i = 0; i < parts.joints(); ++i) {
    Call beyond{parts.law.target(), still, true};
    beyond.q[i] = parts.domain[i].upper + 0.1 * parts.scale.position[i];
    if (beyond.q.allFinite()) record(Representable(beyond, naming));
  }
  return records;
}

Verification Verify(const Parts& parts, const Naming& naming,
                    const LibraryRun& library_run,
                    CompiledController& compiled) {
  constexpr int kStates = 2000;
  constexpr int kMostDisagreements = 3;
  Verification result;
  Comparison comparison(parts, compiled, result);
  comparison.AtStates(SampleCalls(parts, naming, kStates));
  comparison.AlongRun(library_run);

  RunSetup setup = SampledRun(parts);
  setup.law = std::make_shared<CompiledLaw>(
      parts.law, parts.period,
      LinearSharing(parts.experiment.limits)(parts.model.holding_input),
      [&](Call& call) { compiled.Step(call); });
  Simulation simulation(setup);
  simulation.Finish();
  result.closed_loop = simulation.summary();

  const Summary& library = library_run.summary;
  if (!(result.error <= naming.tolerance())) {
    result.failure = fmt::format(
        "its input is off by {:.2g} of the library's, and {:g} is allowed",
        result.error, naming.tolerance());
  } else if (library.status == Status::kCompleted &&
             result.closed_loop.status != Status::kCompleted) {
    result.failure = fmt::format(
        "its table does not cover the scenario's run, which it ends at t = "
        "{:g} s",
        result.closed_loop.end_time);
  } else if (library.settled() && result.closed_loop.far_from_target) {
    result.failure =
        "it does not bring the scenario's run to the target, as the library "
        "does";
  } else if (result.disagreements > kMostDisagreements) {
    result.failure = "it often takes another mode than the library";
  } else if (const int wrong = compiled.SelfTest(); wrong > 0) {
    result.failure = fmt::format("{} steps of its self-test are wrong", wrong);
  }
  return result;
}

}  // namespace kinshape::exporting
