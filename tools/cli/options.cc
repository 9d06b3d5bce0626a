#include "cli/options.h"

#include <algorithm>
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
                 "Threads for sweep and tune; default: all cores")
      ->check(CLI::Range(1, 1024));
}

void AddCommands(CLI::App& app, Options& options) {
  const auto add = [&](const char* name, const char* summary,
                       const char* argument, const char* out) {
    CLI::App* command = app.add_subcommand(name, summary);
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
  add("compare", "Run energy shaping and the LQR at equal weights", "FILE",
      "Folder for the results; default: runs/NAME");
  add("list", "List the plugins, or describe one", "PLUGIN", nullptr)
      ->get_option("PLUGIN")
      ->required(false);
  CLI::App* view = add("view", "Watch the live loop, or replay a run's folder",
                       "FILE", "Folder for the results");
  CLI::App* render =
      add("render", "Make an .mp4, .gif or .png without a display", "FILE",
          "The file to write");
  add("report", "Write report.html for runs or a sweep", "DIR",
      "Folder or .html file; default: in DIR")
      ->get_option("DIR")
      ->expected(1, -1)
      ->allow_extra_args();
  add("new", "Start a plugin project: new system NAME, or new solver NAME",
      "KIND_AND_NAME", "Folder; default: ./NAME")
      ->get_option("KIND_AND_NAME")
      ->expected(2);
  add("design", "Write a ready scenario for an MJCF or URDF file", "MODEL",
      "The scenario to write");
  add("sweep", "Make the runs of a scenario's sweep block, or resume them",
      "FILE", "Folder for the results; default: runs/NAME");
  add("tune", "Search for a better design, as the tune block asks", "FILE",
      "The scenario to write");
  CLI::App* exporting =
      add("export", "Write the controller as plain C, and verify it", "FILE",
          "The folder to write");
  exporting
      ->add_option("--name", options.name,
                   "Of the files, and the start of each name in them")
      ->capture_default_str();
  exporting->add_option("--precision", options.precision, "Of every number")
      ->capture_default_str()
      ->check(CLI::IsMember({"double", "single"}));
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
         const std::function<int(const Options&)>& command) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("kinshape"));
  spdlog::set_pattern("%^%l%$: %v");
  // Exceeding the file size limit is then an ordinary write error.
  std::signal(SIGXFSZ, SIG_IGN);

  Options options;
  options.jobs = AllCores();
  CLI::App app(
      "Energy-shaping control (IDA-PBC) of machines with one input fewer than "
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
    const int status = command(options);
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
