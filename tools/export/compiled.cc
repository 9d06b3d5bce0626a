#include "export/compiled.h"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

constexpr const char* kCompilerAdvice =
    "; install gcc, or set CC to a C compiler for this computer";

// The shell splits $CC into words, as make does. The folder is an argument, so
// no character of it has a meaning.
bool CompileIn(const std::filesystem::path& folder) {
  const std::array<const char*, 6> words{
      "sh", "-c",
      R"(cd "$1" && exec ${CC:-cc} -std=c99 -O1 -shared -fPIC ./*.c -o built.so -lm >messages 2>&1)",
      "sh", folder.c_str()};
  pid_t child = 0;
  int status = 0;
  return posix_spawn(&child, "/bin/sh", nullptr, nullptr,
                     const_cast<char* const*>(words.data()), environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace

void* CompiledFiles::AddressOf(const char* name) const {
  void* address = dlsym(library_.get(), name);
  if (address == nullptr)
    throw InputError(std::string("the compiled C lacks ") + name +
                     "; unset CC");
  return address;
}

std::string CompileLibrary(const std::vector<SourceFile>& files) {
  const ScratchFolder folder;
  for (const SourceFile& file : files)
    WriteAtomically(folder.path() / file.name, file.text);
  if (!CompileIn(folder.path())) {
    const std::string said =
        Trim(ReadText(folder.path() / "messages", 1 << 24));
    throw InputError("the exported C could not be compiled, to verify it: " +
                     said.substr(0, 600) + kCompilerAdvice);
  }
  return ReadBytes(folder.path() / "built.so", std::size_t{1} << 30);
}

CompiledFiles::CompiledFiles(std::vector<SourceFile> files,
                             const SourceFile& probe) {
  files.push_back(probe);
  const ScratchFolder folder;
  WriteAtomically(folder.path() / "built.so", CompileLibrary(files));
  void* library =
      dlopen((folder.path() / "built.so").c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    throw InputError(
        std::string("the exported C could not be run, to verify it: ") +
        dlerror() + kCompilerAdvice +
        ", and TMPDIR to a folder that allows programs");
  }
  library_.reset(library, dlclose);
}

CompiledController::CompiledController(const Sources& sources,
                                       const Parts& parts)
    : parts_(parts), files_(sources.files, sources.probe) {
  step_ = files_.Find<std::remove_pointer_t<decltype(step_)>>("ProbeStep");
  state_bytes_ = files_.Find<int()>("ProbeStateSize")();
  state_.resize(state_bytes_ / sizeof(double) + 1);
}

void CompiledController::Step(Call& call) {
  int mode = 0;
  call.u.resize(parts_.inputs());
  call.target.resize(parts_.joints());
  call.code =
      step_(state_.data(), call.after_reset ? 1 : 0, call.forgetting ? 1 : 0,
            parts_.Measured(call.q).data(), parts_.Measured(call.v).data(),
            call.u.data(), call.target.data(), &mode);
  call.mode = static_cast<Mode>(mode);
}

int CompiledController::SelfTest() const {
  return files_.Find<int()>("ProbeSelfTest")();
}

}  // namespace kinshape::exporting
