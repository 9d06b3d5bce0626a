// `kinshape render` becomes this program.
#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"
#include "viewer/encoder.h"
#include "viewer/replay.h"
#include "viewer/studio.h"

namespace kinshape::viewer {
namespace {

Summary Simulate(const Experiment& experiment, double until, History& history) {
  const cli::Progress progress("simulating");
  Simulation simulation(experiment);
  do {
    history.Add(simulation.sample());
    if (Interrupted()) simulation.Interrupt();
  } while (simulation.sample().time < until && simulation.Step());
  return simulation.summary();
}

int Render(const cli::Options& options, Workbench& workbench) {
  OutputFiles outputs = cli::OutFileOf(options, workbench);
  const std::string format = Lowercase(options.out.extension());
  if (format != ".mp4" && format != ".gif" && format != ".png") {
    throw InputError(options.out.string() +
                     ": the name must end in .mp4, .gif or .png");
  }
  std::optional<Replay> replay;
  if (IsReplay(options)) replay.emplace(options, workbench);
  const Experiment experiment =
      replay
          ? replay->experiment
          : cli::PrepareValid(cli::LoadScenario(options, workbench), workbench);
  outputs.Protect(InputsOf(experiment));
  std::optional<Figure> figure = Figure::Of(experiment);
  if (figure) cli::Warn(figure->warnings());
  if (!figure && !options.plots) {
    experiment.document.Fail(
        "system.plugin",
        "this system has no scene to draw; give it a picture with `drawing`, "
        "or add --plots for its plots alone");
  }
  CatchInterrupts();
  History history;
  std::string failure;
  const double until = options.time.value_or(kInfinity);
  if (replay) {
    history = std::move(replay->history);
  } else {
    const Summary summary = Simulate(experiment, until, history);
    cli::WarnOfRun(experiment, summary);
    failure = summary.reason;
  }
  const double end = std::min(history.end_time(), until);

  Studio studio(options, experiment, std::move(figure), history, end);
  std::int64_t frames = 1;
  if (format == ".png") {
    outputs.Add(options.out,
                EncodePng(studio.Frame(end), options.width, options.height));
  } else {
    frames = std::max(1LL, std::llround(end / options.speed * options.fps));
    VideoEncoder encoder(format == ".gif", options.width, options.height,
                         options.fps);
    cli::Progress bar("render", frames, cli::Progress::Show::kAtOnce);
    for (std::int64_t index = 0; index < frames; ++index) {
      if (Interrupted())
        throw OutputError("rendering was interrupted, and nothing was written");
      encoder.Add(studio.Frame(static_cast<double>(index) * options.speed /
                               options.fps));
      bar.Update(index + 1);
    }
    outputs.Add(options.out, encoder.Finish());
  }
  outputs.Commit();

  if (options.json) {
    Json json{
        {"file", options.out.string()}, {"frames", frames}, {"end_time", end}};
    json.update(LawJson(experiment.scenario));
    cli::PrintJson(json);
  } else {
    fmt::print("wrote {}\n", options.out.string());
  }
  if (!failure.empty()) spdlog::error("{}", failure);
  return failure.empty() ? cli::kExitDone : cli::kExitFailed;
}

}  // namespace
}  // namespace kinshape::viewer

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::viewer::Render);
}
