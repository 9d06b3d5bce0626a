#pragma once

#include <memory>

#include "kinshape/control/swing_up/repertoire.h"

namespace kinshape {

// A law for every state. It leaves the machine to `law` for as long as that may
// hold it; otherwise it calms the machine, follows a plan, and hands back.
std::shared_ptr<const Law> AddSwingUp(
    std::shared_ptr<const Law> law,
    std::shared_ptr<const Repertoire> repertoire);

}  // namespace kinshape
