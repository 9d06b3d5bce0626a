#pragma once

namespace kinshape {

// MuJoCo's callbacks are process-wide, so the host program may have set some.
// This wraps mjcb_control so that threads in a CancellationScope skip it.
// Throws InputError if a callback that changes the physics is set. Call it
// before opening each scope.
void AvoidCallbacks();

}  // namespace kinshape
