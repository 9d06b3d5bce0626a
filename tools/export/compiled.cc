#include "export/compiled.h"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include <fmt/format.h>

#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

constexpr const char* kCompilerAdvice =
    "; install gcc, or set CC to a C compiler for this computer";

// Runs a shell's commands in the folder. The folder is an argument, so no
// character of it has a meaning.
bool RunIn(const std::filesystem::path& folder, const std::string& commands) {
  const std::string script = R"(cd "$1" && exec >messages 2>&1 && )" + commands;
  const std::array<const char*, 6> words{"sh", "-c", script.c_str(), "sh",
                                         folder.c_str()};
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
  // The shell splits $CC into words, as make does.
  if (!RunIn(folder.path(),
             "${CC:-cc} -std=c99 -O1 -shared -fPIC ./*.c -o built.so -lm")) {
    const std::string said =
        Trim(ReadText(folder.path() / "messages", 1 << 24));
    throw InputError("the exported C could not be compiled, to verify it: " +
                     said.substr(0, 600) + kCompilerAdvice);
  }
  return ReadBytes(folder.path() / "built.so", std::size_t{1} << 30);
}

std::optional<Footprint> EstimateFootprint(const std::vector<SourceFile>& files,
                                           const std::string& name) {
  const ScratchFolder folder;
  for (const SourceFile& file : files)
    WriteAtomically(folder.path() / file.name, file.text);
  WriteAtomically(
      folder.path() / "kinshape-size.c",
      fmt::format("#define ROM __attribute__((section(\".tables\")))\n"
                  "#include \"{0}.c\"\n{0}_state kinshape_state = {{0}};\n",
                  name));
  if (!RunIn(folder.path(), R"(${CC:-cc} -Os -fstack-usage -c kinshape-size.c &&
      size -A kinshape-size.o >sizes && awk -F'\t' '{print ".stack", $2}' ./*.su >>sizes)"))
    return std::nullopt;
  const std::vector<std::string> lines =
      Split(ReadText(folder.path() / "sizes", 1 << 20), '\n');
  const auto bytes = [&](const char* section) {
    double sum = 0;
    for (const std::string& line : lines) {
      if (line.starts_with(section) && line.find(' ') != std::string::npos)
        sum += std::strtod(line.c_str() + line.find(' '), nullptr);
    }
    return sum;
  };
  // The factors on the code and the bytes for libm were fitted to GCC 12's
  // builds of eight controllers. No chain of calls holds every function's
  // frame. An AVR copies all constants but the tables to its RAM.
  const double constants = bytes(".rodata") + bytes(".tables");
  const double ram = bytes(".bss") + 0.7 * bytes(".stack");
  return Footprint{constants + 0.95 * bytes(".text") + 4600, ram,
                   constants + 2.15 * bytes(".text") + 1500,
                   ram + bytes(".rodata")};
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
  call.u.resize(parts_.motors());
  call.target.resize(parts_.joints());
  call.code = step_(
      state_.data(), call.after_reset ? 1 : 0, call.forgetting ? 1 : 0,
      call.waits ? 1 : 0, parts_.Measured(call.q).data(),
      parts_.Measured(call.v).data(), call.u.data(), call.target.data(), &mode);
  call.mode = static_cast<Mode>(mode);
}

int CompiledController::SelfTest() const {
  return files_.Find<int()>("ProbeSelfTest")();
}

}  // namespace kinshape::exporting
