#include <cstdlib>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/commands.h"
#include "kinshape/support/interrupt.h"

namespace kinshape::cli {
namespace {

// Returns an earlier folder of the same sweep, to resume, or else a new one.
std::filesystem::path DefaultSweepFolder(const std::string& name,
                                         const Sweep& sweep) {
  for (int number = 1;; ++number) {
    std::filesystem::path folder =
        number == 1 ? "runs/" + name : fmt::format("runs/{}-{}", name, number);
    if (!std::filesystem::exists(folder)) return NewResultFolder(name);
    if (SweepFolder::Holds(folder, sweep)) return folder;
    if (const std::string why = SweepFolder::WhyOutdated(folder, sweep);
        !why.empty())
      spdlog::info("{}, so they are not used", why);
  }
}

}  // namespace

int LaunchedRanks() {
  // Without PMIx, the tasks of a Slurm step are separate programs.
  const bool pmix = std::getenv("PMIX_RANK") != nullptr;
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                               pmix ? "SLURM_STEP_NUM_TASKS" : ""}) {
    if (const char* size = std::getenv(variable))
      return static_cast<int>(std::strtol(size, nullptr, 10));
  }
  return 0;
}

int SweepCommand(const Options& options, Workbench& workbench,
                 Cluster* cluster) {
  if (cluster != nullptr && cluster->size() < LaunchedRanks()) {
    throw InputError(fmt::format(
        "{} ranks were started, but MPI connects {}; start them with the "
        "launcher of the MPI that kinshape was built with",
        LaunchedRanks(), cluster->size()));
  }
  // Only the first rank writes.
  OutputFiles outputs =
      cluster == nullptr || cluster->rank() == 0
          ? ResultFolderOf(options, workbench, /*resumes=*/!options.force)
          : OutputFiles(false);
  const Document document = LoadScenario(options, workbench);
  ProtectInputs(document, workbench, outputs);
  Prepare(document, workbench);  // Shows progress, and caches the design.
  const Sweep sweep(document, workbench);
  if (cluster != nullptr) RequireSameSweep(sweep, *cluster);
  CatchInterrupts();
  if (cluster != nullptr && cluster->rank() > 0) {
    RunSweep(sweep, workbench, 0, options.jobs, cluster, nullptr);
    return kExitDone;
  }
  Warn(sweep.base().Alerts());

  const std::filesystem::path path =
      options.out.empty() ? DefaultSweepFolder(RunName(options), sweep)
                          : options.out;
  SweepFolder folder(sweep, path, outputs);
  Json summary = RecordSweep(sweep, workbench, folder, options.jobs, cluster);
  if (summary["fallbacks"] > 0) {
    spdlog::warn(
        "{} of the {} runs fell back from energy shaping to the LQR; the "
        "columns law and fallback of runs.csv say which",
        summary["fallbacks"].get<std::int64_t>(), folder.done());
  }
  if (options.json) {
    summary["folder"] = path.string();
    PrintJson(summary);
  } else {
    const auto converging = summary["converging"].get<std::int64_t>();
    fmt::print("{} of {} runs made; {} settled{}\n", folder.done(),
               sweep.size(), summary["settled"].get<std::int64_t>(),
               converging > 0
                   ? fmt::format(", and {} were still converging", converging)
                   : "");
    for (const auto& [status, count] : summary["statuses"].items())
      fmt::print("  {:<12}{:>8}\n", status, count.get<std::int64_t>());
    for (const auto& [law, count] : summary["laws"].items())
      fmt::print("  law {:<8}{:>8}\n", law, count.get<std::int64_t>());
    if (summary["runs_with_warnings"] > 0)
      fmt::print("  {:<12}{:>8}\n", "warned",
                 summary["runs_with_warnings"].get<std::int64_t>());
    fmt::print(
        "results are in {0}\nplot them with `kinshape report {0}`; replay one "
        "with `kinshape run {0} --row N`\n",
        path.string());
  }
  if (folder.done() == sweep.size()) return kExitDone;
  spdlog::error("the sweep was interrupted; the same command resumes it");
  return kExitFailed;
}

}  // namespace kinshape::cli
