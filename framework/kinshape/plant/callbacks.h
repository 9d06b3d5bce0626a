#pragma once

namespace kinshape {

// MuJoCo's callbacks serve the whole process. This keeps the control callback
// that others have set from being called on an CancellationScope, and throws
// InputError for one that would change the physics. Call it before each errand.
void AvoidCallbacks();

}  // namespace kinshape
