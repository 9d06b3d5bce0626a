// Running, sweeping, tuning and fitting.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <filesystem>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "kinshape/experiment/results.h"
#include "kinshape/fit/fitted_scenario.h"
#include "kinshape/plant/callbacks.h"
#include "kinshape/study/sweep_folder.h"
#include "kinshape/study/sweep_runner.h"
#include "kinshape/study/tune.h"
#include "kinshape/support/cancellation.h"
#include "python/native/await.h"
#include "python/native/bindings.h"

namespace kinshape::python {
namespace {

using Folder = std::optional<std::filesystem::path>;

// Calls `take` with each sample that the log has. Cancelling ends the run.
template <class Take>
void ForEachLogged(Simulation& simulation, const Take& take) {
  const Sample& sample = simulation.sample();
  double last_time = -1;
  try {
    do {
      if (!sample.log_instant) continue;
      last_time = sample.time;
      take(sample);
    } while (simulation.Step());
  } catch (const Cancelled&) {
    simulation.Interrupt();
  }
  if (sample.time != last_time) take(sample);
}

nb::tuple RunScenario(const Prepared& prepared, const Folder& out, bool force,
                      nb::handle function) {
  Experiment experiment = prepared.experiment;
  if (!function.is_none())
    UseOwnController(OwnFunction(function, experiment.info()),
                     *prepared.bench.registry, experiment);
  experiment.RequireValid();
  LogFormatter formatter = LogFormatterOf(experiment);
  std::vector<double> rows;
  const std::string summary = Await([&] {
    AvoidCallbacks();
    Simulation simulation(experiment);
    std::optional<RunRecorder> recorder;
    if (out) recorder.emplace(experiment, *out, force);
    ForEachLogged(simulation, [&](const Sample& sample) {
      if (recorder) recorder->Record(sample);
      const std::vector<double>& row = formatter.Row(sample);
      rows.insert(rows.end(), row.begin(), row.end());
    });
    if (recorder) recorder->Finish(simulation);
    return JsonText(SummaryJson(experiment, simulation.summary()));
  });
  return nb::make_tuple(summary, formatter.Columns(),
                        nb::bytes(rows.data(), rows.size() * sizeof(double)));
}

// A study reads the scene again, and must find the one that was designed for.
Workbench WorkbenchForStudy(const Prepared& prepared, const Draft& draft,
                            int jobs) {
  AvoidCallbacks();
  Workbench workbench = prepared.bench.workbench;
  workbench.SetParallelOptions({jobs});
  const auto scene = workbench.Prepare(draft.document).model.scene;
  const auto& loaded = prepared.experiment.model.scene;
  if (scene && loaded && scene->digest() != loaded->digest())
    draft.document.Fail(
        "scene",
        "the file has changed since this experiment was loaded; load it again");
  return workbench;
}

Json SweepInto(const std::filesystem::path& out, bool force, const Sweep& sweep,
               const Workbench& workbench, int jobs, const Report& report) {
  SweepFolder folder(sweep, out, force);
  try {
    RunSweep(sweep, workbench, folder.done(), jobs, nullptr,
             [&](const std::string& line) {
               folder.Append(line);
               report(folder.done(), sweep.size());
             });
  } catch (const Cancelled&) {
    // The summary says that it was interrupted.
  }
  return folder.Finish();
}

nb::tuple SweepScenario(const Prepared& prepared, const Draft& draft, int jobs,
                        const Folder& out, bool force, nb::handle progress,
                        nb::handle function) {
  std::string summary;
  std::string rows;
  const auto own =
      function.is_none()
          ? std::nullopt
          : std::optional(OwnFunction(function, prepared.experiment.info()));
  Await(
      [&](const Report& report) {
        Workbench workbench = WorkbenchForStudy(prepared, draft, jobs);
        if (own) workbench.SetOwnController(*own);
        const Sweep sweep(draft.document, workbench);
        if (out) {
          summary =
              JsonText(SweepInto(*out, force, sweep, workbench, jobs, report));
          rows = ReadBytes(*out / "runs.csv", rows.max_size());
          return;
        }
        rows = SweepHeader(sweep);
        std::int64_t done = 0;
        RunSweep(sweep, workbench, 0, jobs, nullptr,
                 [&](const std::string& line) {
                   rows += line;
                   report(++done, sweep.size());
                 });
        std::istringstream text(rows);
        summary = JsonText(SweepSummaryJson(
            sweep, CountRuns(sweep, CsvReader(text, "the sweep"))));
      },
      progress);
  return nb::make_tuple(summary, nb::bytes(rows.data(), rows.size()));
}

nb::tuple TuneScenario(const Prepared& prepared, const Draft& draft, int jobs,
                       nb::handle progress) {
  std::string summary;
  Draft best;
  Await(
      [&](const Report& report) {
        Workbench workbench = WorkbenchForStudy(prepared, draft, jobs);
        const Tuned tuned = Tune(draft.document, workbench, jobs, report);
        summary = JsonText(TunedJson(tuned));
        best = Draft(
            {WriteScenario(tuned.scenario).root(), draft.document.file()});
      },
      progress);
  return nb::make_tuple(summary, best);
}

nb::tuple FitToLogs(const Prepared& prepared, const Draft& draft,
                    const std::vector<std::filesystem::path>& logs, int jobs,
                    const Folder& out, bool force, nb::handle progress) {
  std::string summary;
  Prepared result = prepared;
  Await(
      [&](const Report& report) {
        Workbench& workbench = result.bench.workbench =
            WorkbenchForStudy(prepared, prepared.draft, jobs);
        const fit::FittedScenario fitted = fit::FitScenario(
            draft.document, logs, out, force, {jobs, report}, workbench);
        summary = JsonText(fit::FittedJson(fitted));
        result.draft = Draft(fitted.experiment.document);
        result.experiment = fitted.experiment;
      },
      progress);
  return nb::make_tuple(summary, result);
}

}  // namespace

void BindRuns(nb::class_<Prepared>& prepared) {
  using nb::literals::operator""_a;
  prepared
      .def("run", RunScenario, "out"_a.none(), "force"_a, "function"_a.none())
      .def("sweep", SweepScenario, "draft"_a, "jobs"_a, "out"_a.none(),
           "force"_a, "progress"_a.none(), "function"_a.none())
      .def("tune", TuneScenario, "draft"_a, "jobs"_a, "progress"_a.none())
      .def("fit", FitToLogs, "draft"_a, "logs"_a, "jobs"_a, "out"_a.none(),
           "force"_a, "progress"_a.none());
}

}  // namespace kinshape::python
