// Runs the built program as a user would.
#pragma once

#include <filesystem>
#include <string>

#include "kinshape/support/files.h"

namespace kinshape::testing {

std::filesystem::path SourceFolder();
std::filesystem::path ProgramPath();

// One word for the shell.
std::string Quote(const std::string& text);

struct Outcome {
  int status = -1;
  std::string out;
  std::string err;
};

// A temporary working folder, removed at the end.
class Sandbox {
 public:
  std::filesystem::path Path(const std::string& name = "") const {
    return folder_.path() / name;
  }
  void Write(const std::string& name, const std::string& bytes) const;
  std::string Read(const std::string& name) const;
  bool Has(const std::string& name) const {
    return std::filesystem::exists(Path(name));
  }

  // Runs a bash command line in the folder, with `kinshape` on the PATH.
  Outcome Shell(const std::string& command) const;

 private:
  ScratchFolder folder_;
};

// The path of a scenario in tests/inputs.
std::string InputFile(const std::string& name);

// Runs a command line in the sandbox, beside a copy of tests/inputs.
Outcome AmongInputs(const Sandbox& sandbox, const std::string& command);

}  // namespace kinshape::testing
