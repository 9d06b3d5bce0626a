// Works out how a compiled model's base is held.
#pragma once

#include "kinshape/plant/base/base.h"
#include "kinshape/plant/files/mount.h"
#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

struct BaseSurvey {
  Base base;
  Mount mount;  // What the file lacks for such a base.
  std::string warning = {};
};

// Throws InputError, with what to set, if that is unclear or if the model does
// not suit `choice`. A file is `unstated` if it does not say whether its root
// is bolted down, as most URDFs do not. The joints in `locked` are
// already gone from `model`, whose subtree masses are brought up to date.
BaseSurvey SurveyBase(mjModel* model, const BaseChoice& choice,
                      const std::vector<JointLock>& locked, bool unstated);

}  // namespace kinshape
