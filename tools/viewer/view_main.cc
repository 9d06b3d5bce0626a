// `kinshape view` becomes this program.
#include <nlohmann/json.hpp>

#include "cli/common.h"
#include "kinshape/support/interrupt.h"
#include "viewer/window.h"

namespace kinshape::viewer {
namespace {

int View(const cli::Options& options) {
  const Registry registry = cli::LoadPlugins(options);
  Workbench workbench(registry);
  const bool replay =
      IsRunFolder(options.arguments[0]) && options.overrides.empty();
  const auto session = replay ? MakeReplaySession(options, workbench)
                              : MakeLiveSession(options, workbench);
  CatchInterrupts();
  ShowWindow(*session, cli::RunName(options));
  const int status = session->Close();
  if (options.json) {
    const Sample last = session->sample();
    cli::PrintJson({{"time", last.time},
                    {"q", std::vector<double>(last.q.begin(), last.q.end())}});
  }
  return status;
}

}  // namespace
}  // namespace kinshape::viewer

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::viewer::View);
}
