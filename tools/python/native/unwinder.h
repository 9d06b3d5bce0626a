#pragma once

#include <utility>

#include "kinshape/control/turns.h"

namespace kinshape::python {

// Takes q to the target's turn, as a run from there would. WholeTurns samples
// the model, so its last answer is kept.
class Unwinder {
 public:
  Unwinder(const Law& law, Limits limits)
      : law_(law),
        limits_(std::move(limits)),
        target_(law.target()),
        asked_(Vector::Zero(target_.size())),
        turns_(asked_) {}

  void Unwind(Vector& q) {
    bool same = true;
    for (int i = 0; i < q.size(); ++i) {
      const double shift = TurnsToFollow(q[i] - target_[i]);
      same = std::exchange(asked_[i], shift) == shift && same;
    }
    if (!same) turns_ = WholeTurns(law_.system(), limits_, q, target_);
    q -= turns_;
  }

 private:
  const Law& law_;
  Limits limits_;
  Vector target_;
  Vector asked_;
  Vector turns_;
};

}  // namespace kinshape::python
