#pragma once

#include "kinshape/plant/mujoco_api.h"

namespace kinshape {

// The part of mj_forward that the accelerations of one model need.
class ForwardPass {
 public:
  // Make the model's mjData first: this may hide the geoms and sites that exert
  // no force, which leaves the model good for nothing else.
  explicit ForwardPass(mjModel* model);

  void Run(mjData* data) const;

 private:
  bool IsAtLimit(const mjData* data) const;

  const mjModel* model_;
  bool smooth_only_;
  bool has_passive_forces_;
};

}  // namespace kinshape
