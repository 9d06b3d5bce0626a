// `kinshape fit` becomes this program.
#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "kinshape/fit/fitted_scenario.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

using fit::Estimate;

// A log whose zero is that of the others needs no line.
bool IsCommonZero(const Estimate& estimate) {
  return estimate.value == 0 &&
         estimate.name.find(".offset.log") != std::string::npos;
}

std::vector<std::string> NamesWith(const fit::Fit& fit, Estimate::Status status,
                                   bool changed = false) {
  std::vector<std::string> names;
  for (const Estimate& estimate : fit.estimates) {
    if (estimate.status == status && !IsCommonZero(estimate) &&
        (estimate.value != estimate.before) == changed)
      names.push_back(estimate.name);
  }
  return names;
}

void PrintEstimates(const fit::Fit& fit) {
  using enum Estimate::Status;
  std::size_t width = 0;
  for (const Estimate& estimate : fit.estimates)
    width = std::max(width, estimate.name.size() + 2);
  fmt::print("{:{}}{:<11}{:<11}95 % interval\n", "", width, "before", "after");
  for (const Estimate& estimate : fit.estimates) {
    if (estimate.status == kHeld || estimate.status == kNoEffect ||
        IsCommonZero(estimate))
      continue;
    const std::string line = fmt::format(
        "{:{}}{:<11.4g}{:<11.4g}{:<32}{}", estimate.name, width,
        estimate.before, estimate.value,
        fmt::format("{:.4g} to {:.4g} {}", estimate.interval.lower,
                    estimate.interval.upper, estimate.unit),
        estimate.status == kCombined       ? "shows only together with others"
        : estimate.status == kUndetermined ? "not determined, so kept"
                                           : "");
    fmt::print("{}\n", Trim(line));
  }
  for (const auto& [what, names] :
       {std::pair{"held", NamesWith(fit, kHeld)},
        {"kept, since no motion shows them", NamesWith(fit, kNoEffect)},
        {"changed only to leave a rigid body",
         NamesWith(fit, kNoEffect, true)}}) {
    if (!names.empty()) fmt::print("{}: {}\n", what, Join(names));
  }
}

void PrintFit(const Options& options, const fit::FittedScenario& fitted) {
  const fit::Fit& fit = fitted.fit;
  const Experiment& experiment = fitted.experiment;
  PrintEstimates(fit);
  fmt::print("\nRMS error on {} stretches of {:.2g} s that were not fitted\n",
             fit.tested_stretches, fit.stretch);
  for (int i = 0; i < experiment.info().joints(); ++i) {
    const Coordinate& joint = experiment.info().coordinates[i];
    fmt::print("  {}: {:.3g} before, {:.3g} after{}\n", joint.name,
               fit.before.error[i], fit.after.error[i],
               joint.unit.empty() ? "" : " (" + joint.unit + ")");
  }
  if (fit.after.Good())
    fmt::print("{}\n", fit::Judgement(fit.after, experiment.info()));
  fmt::print(
      "\nwritten to {}{}\n", options.out.string(),
      fitted.model_file.empty() ? "" : " and " + fitted.model_file.string());
  if (experiment.valid()) {
    fmt::print("it designs with {}\nnext: kinshape run, report or sweep\n",
               LawLabel(experiment.scenario));
  }
}

int FitCommand(const Options& options, Workbench& workbench) {
  const OutputFiles outputs = OutFileOf(options, workbench);
  const Document document = LoadScenario(options, workbench);
  const fit::FittedScenario fitted = [&] {
    Progress bar("fit");
    return fit::FitScenario(document, options.logs, options.out, outputs,
                            {options.jobs, bar.Callback()}, workbench);
  }();
  Warn(fitted.fit.warnings);
  Warn(fitted.experiment.Alerts());
  if (options.json) {
    Json json{{"scenario", options.out.string()}};
    json.update(fit::FittedJson(fitted));
    PrintJson(json);
  } else {
    PrintFit(options, fitted);
  }
  std::fflush(stdout);
  if (!fitted.fit.after.Good())
    spdlog::error(fit::Judgement(fitted.fit.after, fitted.experiment.info()));
  if (const Finding* failure = FirstFailure(fitted.experiment.findings))
    spdlog::error("the fitted scenario has no valid design: {}",
                  failure->message);
  return fitted.fit.after.Good() && fitted.experiment.valid() ? kExitDone
                                                              : kExitFailed;
}

}  // namespace
}  // namespace kinshape::cli

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::cli::FitCommand);
}
