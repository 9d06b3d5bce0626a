#include "kinshape/plant/callbacks.h"

#include <atomic>
#include <mutex>

#include <fmt/format.h>

#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/cancellation.h"

namespace kinshape {
namespace {

std::atomic<mjfGeneric> host_control = nullptr;

void ControlUnlessCancellable(const mjModel* model, mjData* data) {
  if (!CancellationScope::Token().stop_possible())
    host_control.load()(model, data);
}

}  // namespace

void AvoidCallbacks() {
  if (mjcb_passive != nullptr || mjcb_contactfilter != nullptr) {
    throw InputError(fmt::format(
        "MuJoCo's callback mjcb_{} is set, and would change the physics behind "
        "the design's back; clear it while kinshape works",
        mjcb_passive != nullptr ? "passive" : "contactfilter"));
  }
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (mjcb_control == nullptr || mjcb_control == ControlUnlessCancellable)
    return;
  host_control = mjcb_control;
  mjcb_control = ControlUnlessCancellable;
}

}  // namespace kinshape
