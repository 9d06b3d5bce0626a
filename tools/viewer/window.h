#pragma once

#include <string>

#include "viewer/session.h"

namespace kinshape::viewer {

// Shows `session` until the user quits. Throws InputError if there is no
// display.
void ShowWindow(Session& session, const std::string& name);

}  // namespace kinshape::viewer
