#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

std::filesystem::path ReportFile(const cli::Options& options) {
  std::filesystem::path file = options.out;
  if (file.empty() && options.logs.size() == 1) {
    file = options.logs[0].filename().replace_extension(".html");
  } else if (file.empty() && options.logs.empty() &&
             options.arguments.size() == 1 &&
             std::filesystem::is_directory(options.arguments[0])) {
    file = options.arguments[0];
  }
  if (Lowercase(file.extension()) != ".html" ||
      std::filesystem::is_directory(file))
    file /= "report.html";
  return file;
}

// An earlier report and its figures are replaced without --force.
OutputFiles FilesOfReport(cli::Options options, const Workbench& workbench,
                          const std::filesystem::path& file) {
  const bool forced = std::exchange(options.force, true);
  OutputFiles outputs = cli::OutputsOf(options, workbench);
  outputs.Require(file);
  if (!forced && std::filesystem::is_regular_file(file) &&
      !Page::IsReport(file)) {
    throw InputError(file.string() +
                     " exists and is no kinshape report; choose another --out, "
                     "or add --force");
  }
  return outputs;
}

// Names each law that is not energy shaping alone, and the runs that have it.
std::string NoteOnLaws(std::span<const Folder> runs, bool named) {
  std::map<std::string, std::vector<std::string>> names;
  for (const Folder& run : runs) {
    if (!run.law_caption().empty())
      names[run.law_caption()].push_back(run.name);
  }
  const auto note = [&](const auto& law) {
    return (named ? ListInWords(law.second) + ": " : "") + "under " + law.first;
  };
  return Join(Mapped(names, note), "; ");
}

void AddRuns(const std::vector<Folder>& runs, Page& page) {
  constexpr std::size_t kMostShapes = 4;
  const bool several = runs.size() > 1;
  std::vector<RunLog> logs;
  logs.reserve(runs.size());
  for (const Folder& run : runs)
    logs.emplace_back(run,
                      2 * std::clamp<std::size_t>(1200 / runs.size(), 50, 400));
  page.SetChartNote(NoteOnLaws({runs.data(), 1}, several));
  AddPicture(runs[0], logs[0].path, page);
  for (const Folder& run : runs) AddVerdict(run, several, page);
  if (several)
    page.AddText("The picture, and what follows here, are of " + runs[0].name +
                 ".");
  AddDescription(runs[0], page);
  page.SetChartNote(NoteOnLaws(runs, several));
  AddPlots(runs, logs, page);
  for (std::size_t run = 0; run < std::min(runs.size(), kMostShapes); ++run) {
    page.SetChartNote(NoteOnLaws({&runs[run], 1}, several));
    AddShapes(runs[run], logs[run], several, page);
  }
  AddMetrics(runs, page);
}

Page PageOfLogs(const cli::Options& options, Workbench& workbench,
                OutputFiles& outputs) {
  const cli::Progress progress("predicting");
  if (options.arguments.empty()) {
    Page page("Logs of a rig");
    page.AddText(
        "To compare these with a model, name its scenario too: kinshape report "
        "SCENARIO LOG.");
    for (const std::filesystem::path& log : options.logs) AddColumns(log, page);
    return page;
  }
  Page page("Measured and predicted motion");
  const Experiment experiment =
      workbench.Load(cli::LoadScenario(options, workbench));
  outputs.Protect(InputsOf(experiment));
  AddRigLogs(experiment, workbench.registry(), options.logs, page);
  return page;
}

// The folder of a comparison stands for the results in it.
std::vector<std::filesystem::path> ResultFolders(const cli::Options& options) {
  std::vector<std::filesystem::path> all;
  std::error_code ignored;
  for (const std::string& path : options.arguments) {
    std::set<std::filesystem::path> inner;
    for (const auto& entry :
         std::filesystem::directory_iterator(path, ignored)) {
      if (HoldsResults(entry) && !HoldsResults(path)) inner.insert(entry);
    }
    if (inner.empty()) inner = {path};
    all.insert(all.end(), inner.begin(), inner.end());
  }
  return all;
}

Page PageOfFolders(const cli::Options& options, Workbench& workbench,
                   OutputFiles& outputs) {
  std::vector<Folder> folders;
  std::vector<std::string> names;
  for (const std::filesystem::path& path : ResultFolders(options)) {
    const cli::Progress progress("reading " + Abbreviate(path.string()));
    names.push_back(folders.emplace_back(path, workbench).name);
    outputs.Protect({path / "scenario.yaml", path / "summary.json",
                     path / "log.csv", path / "runs.csv"});
    if (folders.back().experiment)
      outputs.Protect(InputsOf(*folders.back().experiment));
  }
  std::vector<Folder> runs;
  for (Folder& folder : folders) {
    if (std::count(names.begin(), names.end(), folder.name) > 1)
      folder.name = folder.path;
    for (const std::string& remark : folder.remarks)
      spdlog::warn("{}: {}", folder.name, remark);
    if (!folder.is_sweep()) runs.push_back(folder);
  }

  Page page(TitleOf(folders));
  for (const Folder& folder : folders) {
    for (const std::string& remark : folder.remarks)
      page.AddText("Note on " + folder.name + ": " + remark);
  }
  cli::WithProgress("drawing", [&] {
    if (!runs.empty()) AddRuns(runs, page);
    AddSweepsSideBySide(folders, page);
    for (const Folder& folder : folders) {
      if (folder.is_sweep()) {
        if (folders.size() > 1) page.AddHeading("Sweep " + folder.name);
        AddSweep(folder, page);
      }
      AddDesign(folder, page);
    }
  });
  return page;
}

int ReportCommand(const cli::Options& options, Workbench& workbench) {
  const std::filesystem::path file = ReportFile(options);
  OutputFiles outputs = FilesOfReport(options, workbench, file);
  const Page page = options.logs.empty()
                        ? PageOfFolders(options, workbench, outputs)
                        : PageOfLogs(options, workbench, outputs);
  const std::vector<std::string> figures =
      page.Write(file, !options.no_titles, outputs);
  if (options.json) {
    cli::PrintJson({{"report", file.string()}, {"figures", figures}});
  } else {
    fmt::print("wrote {}, and {} figures beside it as SVG\n", file.string(),
               figures.size());
  }
  return cli::kExitDone;
}

}  // namespace
}  // namespace kinshape::report

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::report::ReportCommand);
}
