// Takes joints out of a model file, leaving their links where a lock holds
// them.
#pragma once

#include <functional>
#include <vector>

#include "kinshape/plant/files/xml.h"
#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

// Returns the file's elements with this tag, includes and all.
using FindAll = std::function<std::vector<xml::Element*>(const char*)>;

// `whole` is the compiled file with no joint locked. Throws InputError for a
// joint that it lacks, or a position outside the joint's range.
void LockJoint(const JointLock& lock, const mjModel* whole, bool urdf,
               const FindAll& all);

// Locking adds empty bodies, to which the compiler's bounds may give a mass.
void RestoreMasses(const mjModel* whole, mjModel* locked);

}  // namespace kinshape
