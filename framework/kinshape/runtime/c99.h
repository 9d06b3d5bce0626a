// The run-time controller's C text, as the library compiles it. callbacks.cc
// defines its callbacks.
#pragma once

#include <cmath>
#include <cstdint>

#include "kinshape/model/dynamics.h"
#include "kinshape/model/limits.h"
#include "kinshape/sdk/law.h"

namespace kinshape {
class Replanner;
class DesignHost;
struct Schedule;
struct TrajectoryLibrary;
}  // namespace kinshape

namespace kinshape::runtime {

using real = double;
using controller_real = double;
using real_bits = std::uint64_t;

#define CONTROLLER_JOINTS kMaxJoints
#define CONTROLLER_INPUTS kMaxJoints
#define CONTROLLER_SUSPECTS (1 + 4 * kMaxJoints)
#define MATH(function) std::function
#define IS_ON(p, stage) ((p)->stage.on)
#define CALLBACK
// An array is filled up to the number of joints, which GCC cannot know is not
// zero.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include "kinshape/runtime/c99/controller.h"
#pragma GCC diagnostic pop
#undef CALLBACK
#undef CLEAR_LEAD
#undef CLEAR_RATIO
#undef IS_ON
#undef LOAD_TIME
#undef MATH
#undef MODEL_ERROR
#undef MOTOR_ERROR
#undef NOISE_TIME
#undef PATIENCE
#undef PUSH_MARGIN
#undef PUSH_TIME
#undef R
#undef RISE_TIME
#undef SLOW_FADING
#undef TURN
#undef WHOLE

// What the callbacks work with. Those for the law and the library may be null
// where no stage asks for them.
struct Host {
  Dynamics& dynamics;
  Controller* law = nullptr;
  Control* control = nullptr;  // Receives all of the law's last answer.
  const TrajectoryLibrary* library = nullptr;
  Replanner* replanner = nullptr;
  const Schedule* schedule = nullptr;
  DesignHost* designs = nullptr;
};

// Copies a vector or a matrix into parameters, column by column.
template <class Values>
void Copy(const Values& values, real* parameter) {
  for (Eigen::Index j = 0; j < values.cols(); ++j) {
    for (Eigen::Index i = 0; i < values.rows(); ++i)
      *parameter++ = values(i, j);
  }
}

void Copy(const std::vector<Interval>& ranges, real* lowest, real* highest);

// For calling one stage by itself. It refers to `dynamics` and `velocity`.
struct ModelInstant : Host, Instant {
  ModelInstant(Dynamics& dynamics, const Vector& position,
               const Vector& velocity)
      : Host{dynamics} {
    host = this;
    Copy(position, q);
    v = velocity.data();
    law_acts = has_model = outside_model = 0;
  }
};

}  // namespace kinshape::runtime
