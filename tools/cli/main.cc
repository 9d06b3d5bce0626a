#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "cli/commands.h"
#include "kinshape/host/locations.h"
#include "kinshape/sdk/error.h"

namespace kinshape::cli {
namespace {

// Replaces this process by a helper program, which a build may have left out.
[[noreturn]] void BecomeHelper(const std::string& name,
                               const std::string& needs, char** argv) {
  const std::filesystem::path helper = HelperFolder() / name;
  execv(helper.c_str(), argv);
  throw InputError("cannot start " + helper.string() + ": " +
                   std::strerror(errno) + "; this command needs a build with " +
                   needs);
}

// Slurm's PMIx launch tells a process its rank, but not always how many there
// are.
bool UnderMpi() {
  return LaunchedRanks() > 1 ||
         (LaunchedRanks() == 0 && std::getenv("PMIX_RANK") != nullptr);
}

void HandToHelper(const Options& options, char** argv) {
  const std::string& command = options.command;
  if (command == "report" || command == "export" || command == "fit")
    BecomeHelper("kinshape-" + command,
                 "all of its targets: use tools/dev " + command +
                     ", or build them with tools/dev build",
                 argv);
  if (command == "view")
    BecomeHelper("kinshape-view",
                 "OpenGL: use tools/dev view, or install libglfw3-dev and "
                 "libimgui-dev and build again",
                 argv);
  if (command == "render")
    BecomeHelper("kinshape-render",
                 "OpenGL: use tools/dev render, or install libosmesa6-dev, "
                 "libimgui-dev and libpng-dev and build again",
                 argv);
  if (command == "sweep" && UnderMpi())
    BecomeHelper(
        "kinshape-mpi",
        "MPI: install libopenmpi-dev and build again, or leave out mpirun",
        argv);
}

int Dispatch(const Options& options, Workbench& workbench) {
  const std::string& command = options.command;
  if (command == "run") return RunCommand(options, workbench);
  if (command == "check") return CheckCommand(options, workbench);
  if (command == "formulas") return FormulasCommand(options, workbench);
  if (command == "compare") return CompareCommand(options, workbench);
  if (command == "list") return ListCommand(options, workbench.registry());
  if (command == "new") return NewCommand(options, workbench.registry());
  if (command == "design") return DesignCommand(options, workbench);
  if (command == "tune") return TuneCommand(options, workbench);
  return SweepCommand(options, workbench, nullptr);
}

}  // namespace
}  // namespace kinshape::cli

int main(int argc, char** argv) {
  return kinshape::cli::Main(argc, argv, kinshape::cli::Dispatch,
                             kinshape::cli::HandToHelper);
}
