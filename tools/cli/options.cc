#include "cli/options.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "kinshape/host/locations.h"
#include "kinshape/support/parallel.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

// These options are accepted both before and after the command.
void AddCommonOptions(CLI::App& app, Options& options) {
  const auto repeatable = [&](const char* name, auto& values, const char* type,
                              const char* meaning) {
    app.add_option(name, CLI::callback_t(), meaning)
        ->expected(1)
        ->take_all()
        ->type_name(type)
        ->each(
            [&values](const std::string& text) { values.emplace_back(text); });
  };
  repeatable("--set", options.overrides, "KEY.PATH=VALUE",
             "Change a scenario key to a YAML value; repeatable");
  repeatable("--plugin-path", options.plugin_path, "DIR",
             "Also look for plugins here; repeatable");
  app.add_flag("--json", options.json, "Print the result as one JSON object");
  app.add_option("--jobs", options.jobs,
                 "Threads for sweep, tune and fit; default: all cores")
      ->check(CLI::Range(1, 1024));
}

// Each command's help ends with a call of it, which works in any folder once
// those before it have been made.
constexpr std::array kExamples{
    "run pendubot/paper.yaml --set 'initial.q=[0.2, 0]' --out runs/paper",
    "check cartpole/safe_region.yaml",
    "formulas pendubot/paper.yaml --latex",
    "compare cartpole/automatic.yaml --law shaping,lqr",
    "list pendubot",
    "view disk_on_disk/automatic.yaml",
    "render runs/paper --plots --time 2 --out paper.png",
    "report runs/paper",
    "new system my_machine",
    "design cartpole/cartpole.xml --out cart.yaml",
    "sweep pendubot/basin.yaml --jobs 2",
    "tune vtol/tune.yaml --set tune.evaluations=100 --out tuned.yaml",
    "fit pendubot/paper.yaml runs/paper/log.csv --out fitted.yaml",
    "export pendubot/paper.yaml --precision single --out firmware"};

void AddCommands(CLI::App& app, Options& options) {
  const auto add = [&](const char* name, const char* summary,
                       const char* argument, const char* out) {
    CLI::App* command = app.add_subcommand(name, summary);
    for (const std::string example : kExamples) {
      if (example.starts_with(name + std::string(" ")))
        command->footer("Example:\n  kinshape " + example);
    }
    command->add_option(argument, options.arguments)
        ->required()
        ->expected(1)
        ->allow_extra_args(false)
        ->type_name("");
    if (out != nullptr) {
      command->add_option("--out", options.out, out)->type_name("PATH");
      command->add_flag("--force", options.force, "Overwrite what is there");
    }
    AddCommonOptions(*command, options);
    return command;
  };
  CLI::App* run = add("run", "Simulate a scenario", "FILE",
                      "Folder for the results; default: runs/NAME");
  CLI::App* check =
      add("check", "Verify the design and the scene without simulating", "FILE",
          nullptr);
  CLI::App* formulas =
      add("formulas", "Print the model and the design as mathematics", "FILE",
          nullptr);
  formulas->add_flag("--latex", options.latex,
                     "Print LaTeX, to paste into a paper");
  formulas
      ->add_flag("--expand", options.expand,
                 "Also print u as plain arithmetic in q and v")
      ->excludes("--latex");
  add("compare", "Run several laws on one scenario or sweep, at equal weights",
      "FILE", "Folder for the results; default: runs/NAME")
      ->add_option("--law", options.laws,
                   "A law to compare; repeatable. Default: shaping, lqr and "
                   "the scenario's own")
      ->allow_extra_args(false)
      ->delimiter(',')
      ->type_name("NAME");
  add("list", "List the plugins, or describe one", "PLUGIN", nullptr)
      ->get_option("PLUGIN")
      ->required(false);
  CLI::App* view =
      add("view", "Watch the live loop, or replay a run's folder or a log",
          "FILE", "Folder for the results");
  CLI::App* render =
      add("render", "Make an .mp4, .gif or .png without a display", "FILE",
          "The file to write");
  CLI::App* report = add(
      "report",
      "Write report.html for runs, a sweep, or a scenario with a rig's logs",
      "DIR", "Folder or .html file; default: in DIR");
  add("new", "Start a plugin project: new system|solver|controller NAME",
      "KIND_AND_NAME", "Folder; default: ./NAME")
      ->get_option("KIND_AND_NAME")
      ->expected(2);
  add("design", "Write a ready scenario for an MJCF or URDF file", "MODEL",
      "The scenario to write");
  add("sweep", "Make the runs of a scenario's sweep block, or resume them",
      "FILE", "Folder for the results; default: runs/NAME");
  add("tune", "Search for a better design, as the tune block asks", "FILE",
      "The scenario to write");
  CLI::App* fit =
      add("fit", "Fit a scenario's numbers to logs: fit SCENARIO LOG...",
          "FILES", "The scenario to write");
  for (const auto& [command, argument, most] : {std::tuple{report, "DIR", -1},
                                                {fit, "FILES", -1},
                                                {view, "FILE", 2},
                                                {render, "FILE", 2}})
    command->get_option(argument)->expected(1, most)->allow_extra_args();
  CLI::App* exporting =
      add("export", "Write the controller as plain C, and verify it", "FILE",
          "The folder to write");
  exporting->add_option("--name", options.name,
                        "Of the files, and the start of each name in them; "
                        "default: controller, or excitation");
  exporting
      ->add_option("--precision", options.precision,
                   "Of every number; default: double, or single for a sketch")
      ->check(CLI::IsMember({"double", "single"}));
  exporting->add_flag(
      "--excitation", options.excitation,
      "Write an excitation that prints a log for fit, and no controller");
  exporting->add_flag("--arduino", options.arduino,
                      "Also write an Arduino sketch that runs it");
  exporting
      ->add_flag("--fmu", options.fmu,
                 "Also write the controller as an FMI 2.0 unit, for Simulink "
                 "and the like")
      ->excludes("--excitation");
  for (CLI::App* command : {run, check, view, render}) {
    command->add_option_function<long long>(
        "--row", [&](long long row) { options.row = row; },
        "Take this run of the scenario's sweep");
  }
  const auto add_number = [&](const char* name, auto& value,
                              const char* meaning, const CLI::Range& range) {
    render->add_option(name, value, meaning)
        ->capture_default_str()
        ->check(range);
  };
  report->add_flag("--no-titles", options.no_titles,
                   "Leave the titles out of the SVG files, for a paper");
  render->add_flag("--plots", options.plots,
                   "Also show the viewer's plots: the contours of Vd, the "
                   "phase portrait, and those over time");
  add_number("--width", options.width, "In pixels", {16, 8192});
  add_number("--height", options.height, "In pixels", {16, 8192});
  add_number("--fps", options.fps, "Frames a second", {0.1, 240.0});
  add_number("--speed", options.speed, "Simulated seconds a second",
             {1e-3, 1e3});
  render
      ->add_option_function<double>(
          "--time", [&](double time) { options.time = time; },
          "The instant of a .png, or the end of a video")
      ->check(CLI::Range(0.0, 1e9));
}

// A CSV file is a rig's log, and so is any other file after the scenario. A log
// that is named alone belongs to the scenario.yaml beside it, if there is one.
void TakeLogs(Options& options) {
  const std::string& command = options.command;
  const bool reports = command == "report";
  if (!reports && command != "fit" && command != "view" && command != "render")
    return;
  std::vector<std::string> others;
  std::error_code ignored;
  for (const std::string& argument : options.arguments) {
    const std::filesystem::path file = FindInput(argument);
    const std::string ending = Lowercase(file.extension());
    const bool follows = !others.empty() && ending != ".yaml" &&
                         ending != ".yml" &&
                         (!reports || std::filesystem::exists(file, ignored));
    if (!std::filesystem::is_directory(file, ignored) &&
        (follows || ending == ".csv" || ending == ".tsv")) {
      options.logs.push_back(file);
    } else {
      others.push_back(argument);
    }
  }
  if (others.empty()) {
    const auto beside = options.logs[0].parent_path() / "scenario.yaml";
    if (std::filesystem::exists(beside, ignored)) others.push_back(beside);
  }
  options.arguments = others;
  const bool takes_many = reports || command == "fit";
  if (reports ? options.logs.empty() || others.size() <= 1
              : others.size() == 1 && (takes_many ? !options.logs.empty()
                                                  : options.logs.size() <= 1))
    return;
  throw InputError(
      fmt::format("name one scenario, and then {}: kinshape {} SCENARIO LOG{}",
                  takes_many ? "the rig's logs" : "at most one log", command,
                  takes_many ? "..." : ""));
}

int Refuse(const Options& options, const std::string& message, int status) {
  spdlog::error("{}", message);
  if (options.json) PrintJson({{"error", message}});
  return status;
}

// Explains a parse error. For a mistyped command, CLI11 says only that one is
// required.
std::string UsageProblem(const CLI::App& app, const CLI::ParseError& error) {
  if (!app.get_subcommands().empty()) {
    return fmt::format("{}; see kinshape {} --help", error.what(),
                       app.get_subcommands()[0]->get_name());
  }
  std::vector<std::string> known;
  for (const CLI::App* command : app.get_subcommands(nullptr))
    known.push_back(command->get_name());
  if (app.remaining().empty())
    return fmt::format("name a command: {}; see kinshape --help", Join(known));
  return fmt::format("'{}' is not a command; {}", app.remaining()[0],
                     Suggest(app.remaining()[0], known));
}

}  // namespace

int Main(int argc, char** argv,
         const std::function<int(const Options&, Workbench&)>& command,
         void (*first)(const Options&, char**)) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("kinshape"));
  spdlog::set_pattern("%^%l%$: %v");
  // Exceeding the file size limit is then an ordinary write error.
  std::signal(SIGXFSZ, SIG_IGN);

  Options options;
  options.jobs = AllCores();
  CLI::App app(
      "Energy-shaping control (IDA-PBC) of machines with any number of free "
      "joints",
      "kinshape");
  app.set_version_flag("--version", fmt::format("kinshape {} (MuJoCo {})",
                                                Version(), MujocoVersion()));
  app.footer("Try: kinshape run vtol/paper.yaml");
  app.require_subcommand(1, 1);
  AddCommonOptions(app, options);
  AddCommands(app, options);
  try {
    app.parse(argc, argv);
    options.command = app.get_subcommands()[0]->get_name();
    TakeLogs(options);
    if (app.get_subcommand("export")->count("--name") == 0)
      options.name = options.excitation ? "excitation" : "controller";
    if (options.arduino &&
        app.get_subcommand("export")->count("--precision") == 0)
      options.precision = "single";
    if (first != nullptr) first(options, argv);
    const Registry registry(options.plugin_path);
    Warn(registry.problems());
    Workbench workbench(registry);
    const int status = command(options, workbench);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      throw OutputError("cannot write to standard output");
    return status;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    options.json =
        std::find(argv, argv + argc, std::string_view("--json")) != argv + argc;
    return Refuse(options, UsageProblem(app, error), kExitBadInput);
  } catch (const InputError& error) {
    return Refuse(options, error.what(), kExitBadInput);
  } catch (const std::filesystem::filesystem_error& error) {
    return Refuse(options,
                  fmt::format("{}: {}; check the path", error.path1().string(),
                              error.code().message()),
                  kExitBadInput);
  } catch (const std::exception& error) {
    return Refuse(options, error.what(), kExitFailed);
  }
}

}  // namespace kinshape::cli
