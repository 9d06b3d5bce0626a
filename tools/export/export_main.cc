#include <algorithm>
#include <cctype>
#include <cmath>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "export/c_text.h"
#include "export/excitation.h"
#include "export/export.h"
#include "kinshape/support/text.h"

namespace kinshape::cli {
namespace {

// The Arduino IDE opens a sketch only if it has the name of its folder.
std::string SketchName(const Options& options) {
  std::string name = std::filesystem::weakly_canonical(
                         std::filesystem::absolute(options.out) / "x")
                         .parent_path()
                         .filename();
  const auto allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-' ||
           letter == '.';
  };
  if (name.empty() || name == "my_hardware" ||
      !std::ranges::all_of(name, allowed))
    throw InputError(
        "a sketch is named after its folder, and '" + name +
        "' cannot name one; give --out another name, of letters, digits and _");
  return name;
}

// The user's own functions are never replaced, not even with --force.
void AddSketch(const Options& options, const Experiment& experiment,
               const exporting::Naming& naming, std::optional<int> log_baud,
               std::vector<exporting::SourceFile>& files) {
  if (!options.arduino) return;
  const auto sketch =
      exporting::MakeSketch(experiment, naming, SketchName(options), log_baud);
  files.push_back(sketch[0]);
  if (!std::filesystem::exists(options.out / sketch[1].name))
    files.push_back(sketch[1]);
}

// Adds it to `json`, and returns the lines that tell of it and of the sketch.
std::string DescribeFootprint(const Options& options,
                              const std::vector<exporting::SourceFile>& files,
                              Json& json) {
  std::string lines;
  if (const auto bytes = exporting::EstimateFootprint(files, options.name)) {
    json["flash_bytes"] = std::lround(bytes->flash);
    json["ram_bytes"] = std::lround(bytes->ram);
    lines = fmt::format(
        "  it needs     about {:.0f} kB of flash and {:.1f} kB of RAM on a "
        "32-bit board",
        bytes->flash / 1000, bytes->ram / 1000);
    if (options.precision == "single") {
      json["avr_flash_bytes"] = std::lround(bytes->avr_flash);
      json["avr_ram_bytes"] = std::lround(bytes->avr_ram);
      // An Uno has 32,256 and 2,048 bytes, and the sketch takes some of each.
      lines += fmt::format(
          ",\n               or {:.0f} kB and {:.1f} kB on an AVR, which is {} "
          "an Uno",
          bytes->avr_flash / 1000, bytes->avr_ram / 1000,
          bytes->avr_flash < 29'000 && bytes->avr_ram < 1800 ? "within"
                                                             : "too much for");
    }
    lines += '\n';
  }
  if (options.arduino)
    lines += fmt::format(
        "  sketch       {}.ino; fill in the three functions of "
        "my_hardware.ino\n",
        SketchName(options));
  return lines;
}

OutputFiles FilesOfExport(const Options& options, const Workbench& workbench) {
  if (options.out.empty())
    throw InputError("name the folder to write: export FILE --out DIR");
  OutputFiles outputs = OutputsOf(options, workbench);
  for (const char* ending :
       {".h", ".c", options.excitation ? ".csv" : "_test.c",
        options.fmu ? ".fmu" : ".h"})
    outputs.Require(options.out / (options.name + ending));
  if (options.arduino)
    outputs.Require(options.out / (SketchName(options) + ".ino"));
  return outputs;
}

double FinalError(const Summary& summary) {
  return summary.metric("final_error").values[0];
}

Json ExportJson(const Options& options, const Experiment& experiment,
                const exporting::Export& made, const Json& files) {
  const exporting::Verification& verified = made.verification;
  Json json{{"files", files},
            {"precision", options.precision},
            {"period", experiment.scenario.simulation.InputPeriod()},
            {"max_error", verified.error},
            {"max_difference_along_run", verified.run_difference},
            {"mode_disagreements", verified.disagreements},
            {"coverage", verified.coverage},
            {"constant_bytes", made.sources.constant_bytes},
            {"state_bytes", made.state_bytes},
            {"source_bytes", made.sources.files[1].text.size()},
            {"closed_loop",
             {{"status", Name(verified.closed_loop.status)},
              {"figures", MetricsJson(verified.closed_loop)}}}};
  json.update(LawJson(experiment.scenario));
  return json;
}

void PrintExport(const Options& options, const Experiment& experiment,
                 const exporting::Export& made, const std::string& footprint) {
  const exporting::Verification& verified = made.verification;
  fmt::print(
      "wrote {0}.h, {0}.c and {0}_test.c in {1}: {2} precision, a step every "
      "{3:g} s\n",
      options.name, options.out.string(), options.precision,
      experiment.scenario.simulation.InputPeriod());
  fmt::print(
      "  error        {:.2g} of the library's input, at {} states and {} steps "
      "of the run\n",
      verified.error, verified.states, verified.steps);
  if (!std::isnan(verified.coverage))
    fmt::print(
        "  coverage     {:.1f} % of the sampled states at which the library's "
        "law acts\n",
        100 * verified.coverage);
  fmt::print(
      "  closed loop  {}, {:.3g} from the target; the library ends {:.3g} from "
      "it\n",
      Name(verified.closed_loop.status), FinalError(verified.closed_loop),
      FinalError(made.library_run));
  fmt::print("{}", footprint);
  if (options.fmu)
    fmt::print("  {}.fmu       holds the same C, for FMI 2.0 co-simulation\n",
               options.name);
  fmt::print("it was compiled and tested here, not proved\n");
}

// Returns the paths.
Json WriteFiles(const Options& options,
                const std::vector<exporting::SourceFile>& files,
                OutputFiles& outputs) {
  Json paths = Json::array();
  for (const exporting::SourceFile& file : files) {
    outputs.Add(options.out / file.name, file.text);
    paths.push_back((options.out / file.name).string());
  }
  outputs.Commit();
  return paths;
}

int ExportExcitation(const Options& options, const exporting::Naming& naming,
                     const Experiment& experiment, OutputFiles& outputs) {
  const exporting::ExportedExcitation made = WithProgress("exporting", [&] {
    return exporting::ExportExcitation(experiment, naming);
  });
  if (made.run.status != Status::kCompleted)
    throw std::runtime_error(
        "nothing was written, since the excitation's run on the scenario's "
        "plant failed: " +
        made.run.reason);
  std::vector<exporting::SourceFile> sources = made.files;
  AddSketch(options, experiment, naming, made.baud, sources);
  Json json{{"files", WriteFiles(options, sources, outputs)}};
  const std::string footprint = DescribeFootprint(options, made.files, json);
  const fit::Excitation& design = made.design;
  const std::vector<double>& peaks = made.run.metric("peak_input").values;
  if (options.json) {
    json.update({{"precision", options.precision},
                 {"baud", made.baud},
                 {"period", design.period},
                 {"duration", design.duration},
                 {"rest", Span(design.rest)},
                 {"travel", Span(design.travel)},
                 {"stop", Span(design.stop)},
                 {"moved", Span(made.moved)},
                 {"peak_input", peaks},
                 {"stopped", made.stopped}});
    PrintJson(json);
  } else {
    fmt::print(
        "wrote {0}.h and {0}.c in {1}: {2:g} s about q = {3}, a step every "
        "{4:g} s\n"
        "  it stops at   {5} from its start\n"
        "  in simulation it moved by {6}, with inputs up to {7}\n"
        "  {0}.csv is the log that it printed there, which needs {8} baud\n{9}",
        options.name, options.out.string(), design.duration,
        ShortList(Span(design.rest), 4), design.period,
        ShortList(Span(design.stop), 3), ShortList(Span(made.moved), 3),
        ShortList(peaks, 3), made.baud, footprint);
  }
  std::fflush(stdout);
  Warn(made.run.warnings);
  if (!made.stopped) return made.run.warnings.empty() ? kExitDone : kExitFailed;
  spdlog::error(
      "on the scenario's plant the excitation stopped itself, since a joint "
      "went too far; check the signs of the motors and encoders, or change "
      "fit.excitation.travel");
  return kExitFailed;
}

int ExportCommand(const Options& options, Workbench& workbench) {
  exporting::RequireIdentifier(options.name);
  OutputFiles outputs = FilesOfExport(options, workbench);
  Document document = LoadScenario(options, workbench);
  ProtectInputs(document, workbench, outputs);
  const exporting::Naming naming{options.name, options.precision == "single"};
  if (options.excitation) {
    const Experiment loaded = workbench.Load(document);
    if (loaded.model.odometry() == nullptr)
      return ExportExcitation(options, naming, loaded, outputs);
    document = exporting::AskForExcitation(loaded);
    return ExportExcitation(options, naming, PrepareValid(document, workbench),
                            outputs);
  }
  if (exporting::DropReplanning(document))
    spdlog::warn("{}", exporting::kNoReplanning);
  const Experiment experiment = PrepareValid(document, workbench);
  const exporting::Export made = [&] {
    cli::Progress bar("exporting");
    return exporting::ExportController(experiment, naming, bar.Callback());
  }();
  if (made.library_run.status != Status::kCompleted) {
    spdlog::warn(
        "with its input held for {:g} s, the scenario's own run fails: {}",
        experiment.scenario.simulation.InputPeriod(), made.library_run.reason);
  }
  if (!made.verification.failure.empty()) {
    throw std::runtime_error(fmt::format(
        "nothing was written, since the C failed its verification: {}; {}start "
        "nearer the target{}",
        made.verification.failure,
        naming.single ? "use --precision double, or " : "",
        experiment.shaping_law() != nullptr ? ", or export controller.law: lqr"
                                            : ""));
  }
  std::vector<exporting::SourceFile> sources = made.sources.files;
  if (options.fmu)
    sources.push_back(
        exporting::MakeFmu(exporting::Parts(experiment), naming, made.sources));
  AddSketch(options, experiment, naming, std::nullopt, sources);
  Json json = ExportJson(options, experiment, made,
                         WriteFiles(options, sources, outputs));
  const std::string footprint =
      DescribeFootprint(options, made.sources.files, json);
  if (options.json) {
    PrintJson(json);
  } else {
    PrintExport(options, experiment, made, footprint);
  }
  return kExitDone;
}

}  // namespace
}  // namespace kinshape::cli

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::cli::ExportCommand);
}
