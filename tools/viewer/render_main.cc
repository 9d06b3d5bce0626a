// `kinshape render` becomes this program.
#include <algorithm>
#include <cmath>

#include <GL/osmesa.h>
#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "cli/common.h"
#include "kinshape/support/interrupt.h"
#include "kinshape/support/text.h"
#include "viewer/encoder.h"
#include "viewer/replay.h"
#include "viewer/scene_view.h"

namespace kinshape::viewer {
namespace {

// Makes a software OpenGL context current, which needs no display.
auto MakeSoftwareContext() {
  // MuJoCo draws into a buffer of its own, so this one can be tiny.
  static std::array<unsigned char, 4> pixel;
  std::unique_ptr<osmesa_context, decltype(&OSMesaDestroyContext)> context(
      OSMesaCreateContextExt(OSMESA_RGBA, 24, 8, 8, nullptr),
      OSMesaDestroyContext);
  if (!context || OSMesaMakeCurrent(context.get(), pixel.data(),
                                    GL_UNSIGNED_BYTE, 1, 1) == 0) {
    throw OutputError(
        "OSMesa gave no OpenGL context; check that libosmesa6 is installed");
  }
  return context;
}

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
  if (!experiment.plant.scene) {
    experiment.document.Fail(
        "system.plugin",
        "this system has no scene to draw; give one with `scene`, or see its "
        "plots with `kinshape view` or `kinshape report`");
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

  const auto context = MakeSoftwareContext();
  SceneView scene(*experiment.plant.scene, history.Until(end), options.width,
                  options.height,
                  options.height > 800 ? mjFONTSCALE_200 : mjFONTSCALE_100);
  mjr_setBuffer(mjFB_OFFSCREEN, scene.context());
  const mjrRect viewport{0, 0, options.width, options.height};
  std::vector<unsigned char> frame(std::size_t{3} * options.width *
                                   options.height);
  const std::string law = LawCaption(experiment.scenario);
  const auto draw = [&](double time) {
    const std::span<const Sample> past = history.Until(time);
    scene.Draw(viewport, history.At(time), past);
    const std::string caption =
        Trim(fmt::format("t = {:.2f} s  {}", time, ModeText(past)));
    mjr_overlay(mjFONT_NORMAL, mjGRID_BOTTOMLEFT, viewport, caption.c_str(),
                nullptr, scene.context());
    if (!law.empty())
      mjr_overlay(mjFONT_NORMAL, mjGRID_TOPLEFT, viewport, law.c_str(), nullptr,
                  scene.context());
    mjr_readPixels(frame.data(), nullptr, viewport, scene.context());
  };
  std::int64_t frames = 1;
  if (format == ".png") {
    draw(end);
    outputs.Add(options.out, EncodePng(frame, options.width, options.height));
  } else {
    frames = std::max(1LL, std::llround(end / options.speed * options.fps));
    VideoEncoder encoder(format == ".gif", options.width, options.height,
                         options.fps);
    cli::Progress bar("render", frames, cli::Progress::Show::kAtOnce);
    for (std::int64_t index = 0; index < frames; ++index) {
      if (Interrupted())
        throw OutputError("rendering was interrupted, and nothing was written");
      draw(static_cast<double>(index) * options.speed / options.fps);
      encoder.Add(frame);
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
