#include "kinshape/plant/mujoco_api.h"

#include <array>
#include <atomic>
#include <cstring>
#include <mutex>

#include <fmt/format.h>

#include "kinshape/support/cancellation.h"
#include "kinshape/support/files.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

[[noreturn]] void ThrowMujocoError(const char* message) {
  throw InputError(std::string("MuJoCo: ") + message);
}

// Warnings also come with the compiled model, or are counted in mjData.
void IgnoreMujocoWarning(const char* /*message*/) {}

using FileSystem = std::unique_ptr<mjVFS, void (*)(mjVFS*)>;

void AddToFileSystem(mjVFS* files, const std::string& path,
                     const std::string& text) {
#if mjVERSION_HEADER >= 320
  const bool added = mj_addBufferVFS(files, path.c_str(), text.data(),
                                     static_cast<int>(text.size())) == 0;
#else
  const bool added = mj_makeEmptyFileVFS(files, path.c_str(),
                                         static_cast<int>(text.size())) == 0;
  if (added)
    std::memcpy(files->filedata[files->nfile - 1], text.data(), text.size());
#endif
  if (!added)
    throw InputError("MuJoCo cannot take the file's name; use a shorter path");
}

FileSystem MakeFileSystem(const std::vector<XmlFile>& files) {
  FileSystem system(new mjVFS, [](mjVFS* storage) {
    mj_deleteVFS(storage);
    delete storage;
  });
  mj_defaultVFS(system.get());
  for (const XmlFile& file : files)
    AddToFileSystem(system.get(), file.path, file.text);
  return system;
}

#if mjVERSION_HEADER >= 4000000
std::atomic<mjfLogHandler> host_log_handler = nullptr;

void HandleLog(const mjLogMessage* message) {
  if (!CancellationScope::Token().stop_possible())
    return host_log_handler.load()(message);
  if (message->level == mjLOG_ERROR) ThrowMujocoError(message->subject);
}
#endif

// Installs the handlers of MuJoCo's errors and warnings. Where MuJoCo allows
// it, a host program keeps its own for its own threads.
void InstallMessageHandlers() {
#if mjVERSION_HEADER >= 4000000
  if (CancellationScope::Token().stop_possible()) {
    host_log_handler = mju_setLogHandler(HandleLog);
    return;
  }
#endif
  mju_user_error = ThrowMujocoError;
  mju_user_warning = IgnoreMujocoWarning;
}

}  // namespace

void StartMujoco() {
  static std::once_flag started;
  std::call_once(started, [] {
    if (mj_version() != mjVERSION_HEADER) {
      throw InputError(fmt::format(
          "kinshape was built for MuJoCo {} but loaded {}; rebuild it, or "
          "correct LD_LIBRARY_PATH",
          mjVERSION_HEADER, mj_version()));
    }
    InstallMessageHandlers();
  });
}

Compiled CompileXml(const std::vector<XmlFile>& files, bool save) {
  StartMujoco();
  static std::mutex compiler;  // MuJoCo's parser has globals.
  const std::lock_guard lock(compiler);
  const FileSystem system = MakeFileSystem(files);
  std::array<char, 1000> message{};
#if mjVERSION_HEADER >= 4000000
  // mj_loadXML would replace the model that others save with mj_saveLastXML.
  const std::unique_ptr<mjSpec, decltype(&mj_deleteSpec)> spec(
      mj_parseXML(files[0].path.c_str(), system.get(), message.data(),
                  message.size()),
      mj_deleteSpec);
  ModelPointer model(spec ? mj_compile(spec.get(), system.get()) : nullptr,
                     mj_deleteModel);
  std::string text = message.data();
  if (spec) text = model ? "" : mjs_getError(spec.get());
  for (int i = 0; model && i < mjs_numWarnings(spec.get()); ++i)
    text += std::string(mjs_getWarning(spec.get(), i)) + "\n";
  std::string mjcf(save && model ? kMaxModelBytes : 0, '\0');
  if (!mjcf.empty())
    mj_saveXMLString(spec.get(), mjcf.data(), static_cast<int>(mjcf.size()),
                     nullptr, 0);
  mjcf.resize(std::strlen(mjcf.c_str()));
  return {std::move(model), Trim(text), mjcf};
#else
  ModelPointer model(mj_loadXML(files[0].path.c_str(), system.get(),
                                message.data(), message.size()),
                     mj_deleteModel);
  std::string mjcf;
  if (save && model) {
    const ScratchFolder folder;
    const std::filesystem::path file = folder.path() / "saved.xml";
    if (mj_saveLastXML(file.c_str(), nullptr, nullptr, 0) != 0)
      mjcf = ReadText(file, kMaxModelBytes);
  }
  mj_freeLastXML();
  return {std::move(model), Trim(message.data()), mjcf};
#endif
}

ModelPointer LoadBinary(const std::string& bytes) {
  StartMujoco();
  constexpr const char* kName = "model.mjb";
  try {
    return {mj_loadModel(kName, MakeFileSystem({{kName, bytes}}).get()),
            mj_deleteModel};
  } catch (const InputError&) {  // Old versions raise an error instead.
    return {nullptr, mj_deleteModel};
  }
}

bool IsDcMotor([[maybe_unused]] const mjModel* model,
               [[maybe_unused]] int actuator) {
#if mjVERSION_HEADER >= 4000000
  return model->actuator_gaintype[actuator] == mjGAIN_DCMOTOR;
#else
  return false;
#endif
}

// Old versions put the actuators with a state last.
int ActivationOf(const mjModel* model, int actuator) {
  const std::span<const int> addresses = NewerFields(model).actuator_actadr;
  return addresses.empty()
             ? std::max(-1, actuator - static_cast<int>(model->nu - model->na))
             : addresses[actuator];
}

void KeepAwake([[maybe_unused]] mjModel* model) {
#if mjVERSION_HEADER >= 340
  model->opt.enableflags &= ~mjENBL_SLEEP;
#endif
}

std::string NameOf(const mjModel* model, mjtObj type, int id) {
  const char* name = mj_id2name(model, type, id);
  return name != nullptr ? name : "";
}

std::string Label(const mjModel* model, mjtObj type, int id) {
  const std::string name = NameOf(model, type, id);
  const char* kind = type == mjOBJ_KEY ? "keyframe" : mju_type2Str(type);
  // Bodies count from the world's zero, and people count the rest from one.
  return name.empty()
             ? fmt::format("{} {}", kind, type == mjOBJ_BODY ? id : id + 1)
             : fmt::format("{} '{}'", kind, name);
}

}  // namespace kinshape
