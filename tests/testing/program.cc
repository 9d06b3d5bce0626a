#include "testing/program.h"

#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "kinshape/host/locations.h"

namespace kinshape::testing {

std::filesystem::path SourceFolder() { return KINSHAPE_SOURCE_FOLDER; }

std::filesystem::path ProgramPath() { return InstallPrefix() / "bin/kinshape"; }

std::string Quote(const std::string& text) {
  std::string quoted = "'";
  for (const char letter : text)
    quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

void Sandbox::Write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories(Path(name).parent_path());
  std::ofstream(Path(name), std::ios::binary) << bytes;
}

std::string Sandbox::Read(const std::string& name) const {
  std::ifstream file(Path(name), std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + Path(name).string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

Outcome Sandbox::Shell(const std::string& command) const {
  const std::string line = "cd " + Quote(folder_.path()) +
                           " && PATH=" + Quote(ProgramPath().parent_path()) +
                           ":\"$PATH\" bash -c " + Quote(command) +
                           " </dev/null >.stdout 2>.stderr";
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, Read(".stdout"),
          Read(".stderr")};
}

std::string InputFile(const std::string& name) {
  return SourceFolder() / "tests/inputs" / (name + ".yaml");
}

Outcome AmongInputs(const Sandbox& sandbox, const std::string& command) {
  return sandbox.Shell("cp -n " + Quote(SourceFolder() / "tests/inputs") +
                       "/* .; " + command);
}

}  // namespace kinshape::testing
