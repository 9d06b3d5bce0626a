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

OutputFiles OutputsFor(const Prepared& prepared, bool force) {
  OutputFiles outputs(force);
  outputs.Protect({prepared.draft.document.source()});
  outputs.Protect(prepared.experiment.plugin_files);
  outputs.Protect(InputsOf(prepared.experiment));
  return outputs;
}

// A study reads the files again, and a result folder copies them. Both must
// find the files that were designed for.
void RequireFilesAsLoaded(const Prepared& prepared, const Draft& draft) {
  const Experiment now =
      Workbench(prepared.bench.workbench).Load(draft.document);
  const Experiment& loaded = prepared.experiment;
  const auto edited = [](const Machine& left, const Machine& right) {
    return left.scene && right.scene &&
           left.scene->digest() != right.scene->digest();
  };
  const PathChoice path = now.request.path.value_or(PathChoice());
  const PathChoice before = loaded.request.path.value_or(PathChoice());
  for (const auto& [key, changed] :
       {std::pair{"scene", edited(now.model, loaded.model)},
        {"plant.scene", edited(now.plant, loaded.plant)},
        {"controller.path",
         path.times != before.times || path.positions != before.positions}}) {
    if (changed)
      draft.document.Fail(key,
                          "the file has changed since this experiment was "
                          "loaded; load it again");
  }
}

// After unpickling, only the draft has the formulas.
Experiment AsWritten(const Prepared& prepared) {
  Experiment experiment = prepared.experiment;
  experiment.document = prepared.draft.document;
  return experiment;
}

void SaveScenario(const Prepared& prepared, const std::filesystem::path& file,
                  bool force) {
  OutputFiles outputs = OutputsFor(prepared, force);
  WriteScenarioFile(file, "", FilledScenario(AsWritten(prepared)), outputs);
}

nb::tuple RunScenario(const Prepared& prepared, const Folder& out, bool force,
                      nb::handle function) {
  Experiment experiment = AsWritten(prepared);
  if (!function.is_none())
    UseOwnController(OwnFunction(function, experiment.motors()),
                     *prepared.bench.registry, experiment);
  experiment.RequireValid();
  LogFormatter formatter = LogFormatterOf(experiment);
  std::vector<double> rows;
  const std::string summary = Await([&] {
    AvoidCallbacks();
    Simulation simulation(experiment);
    std::optional<RunRecorder> recorder;
    if (out) {
      RequireFilesAsLoaded(prepared, prepared.draft);
      recorder.emplace(experiment, *out, OutputsFor(prepared, force));
    }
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

Workbench WorkbenchForStudy(const Prepared& prepared, const Draft& draft,
                            int jobs) {
  AvoidCallbacks();
  Workbench workbench = prepared.bench.workbench;
  workbench.SetParallelOptions({jobs});
  RequireFilesAsLoaded(prepared, draft);
  return workbench;
}

Json SweepInto(const std::filesystem::path& out, const OutputFiles& outputs,
               const Sweep& sweep, const Workbench& workbench, int jobs,
               const Report& report) {
  SweepFolder folder(sweep, out, outputs);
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
          : std::optional(OwnFunction(function, prepared.experiment.motors()));
  Await(
      [&](const Report& report) {
        Workbench workbench = WorkbenchForStudy(prepared, draft, jobs);
        if (own) workbench.SetOwnController(*own);
        if (out) RequireWritableFolder(*out);
        const Sweep sweep(draft.document, workbench);
        if (out) {
          summary = JsonText(SweepInto(*out, OutputsFor(prepared, force), sweep,
                                       workbench, jobs, report));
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
        Document document = draft.document;
        document.Set("", tuned.document.root());
        best = Draft(document);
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
            draft.document, logs, out, OutputsFor(prepared, force),
            {jobs, report}, workbench);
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
  prepared.def("save", SaveScenario, "file"_a, "force"_a)
      .def("run", RunScenario, "out"_a.none(), "force"_a, "function"_a.none())
      .def("sweep", SweepScenario, "draft"_a, "jobs"_a, "out"_a.none(),
           "force"_a, "progress"_a.none(), "function"_a.none())
      .def("tune", TuneScenario, "draft"_a, "jobs"_a, "progress"_a.none())
      .def("fit", FitToLogs, "draft"_a, "logs"_a, "jobs"_a, "out"_a.none(),
           "force"_a, "progress"_a.none());
}

}  // namespace kinshape::python
