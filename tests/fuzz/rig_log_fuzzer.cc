// Any bytes are either refused with an InputError or read as the log of a rig.
#include <cstdint>
#include <cstdlib>
#include <fstream>

#include "kinshape/fit/rig_log.h"
#include "kinshape/support/files.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes,
                                      std::size_t size) {
  using namespace kinshape;  // NOLINT(google-build-using-namespace)
  static const Registry kRegistry;
  static const ScratchFolder kFolder;
  static const Experiment kRig = Workbench(kRegistry).Load(
      Document::Parse("system: {plugin: pendubot}", "rig.yaml"));
  const std::filesystem::path file = kFolder.path() / "log.csv";
  std::ofstream(file).write(reinterpret_cast<const char*>(bytes),
                            static_cast<std::streamsize>(size));
  try {
    if (fit::ReadRigLogs({file}, kRig).size() != 1) std::abort();
  } catch (const InputError&) {
  }
  return 0;
}
