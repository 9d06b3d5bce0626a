// The starts that a design has to serve, and how well a law does from them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kinshape/model/limits.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/law.h"
#include "kinshape/sdk/law_settings.h"

namespace kinshape {

struct Start {
  Vector q;
  Vector v;
};

struct Recovery {
  // The mean over the starts of a cost from 0 to 1. It is about the time to
  // settle divided by the horizon, and 1 for a start that is lost.
  double cost = 1;
  double share = 0;  // Of the starts that settle within the horizon.
};

class StartBox {
 public:
  // A part of the endless sequence of starts that fills the box.
  struct Stretch {
    int first;
    int count;
  };
  static constexpr Stretch kSearchStarts{0, 32};
  static constexpr Stretch kFreshStarts{
      100, 100};  // These choose among its results.

  // Without a `region`, the box follows from the machine's scales and limits.
  // The target must be one that can be stabilised.
  StartBox(std::shared_ptr<const System> system, const Vector& target,
           Limits limits, const std::optional<StateBox>& region);

  const StateBox& reach() const { return reach_; }
  const Vector& signs() const { return signs_; }
  // The natural frequency, and less if the inputs are weak, in rad/s.
  double pace() const { return pace_; }
  double horizon() const;
  bool widened() const { return held_.has_value(); }

  // Bryson's rule: each weight is the inverse square of a reach, or of the room
  // that an input has.
  Weights BrysonWeights() const;

  // Widens the box to hold `start`, and puts a quarter of its starts on the way
  // to that one.
  void Hold(const Start& start);

  // Runs the ideal loop from each start. Once the cost is all but sure to pass
  // `bound`, it gives up and returns a cost that does.
  Recovery Try(const Law& law, Stretch starts = kSearchStarts,
               double bound = kInfinity) const;

 private:
  Start StartAt(int index) const;
  double CyclicReach(int joint, const Vector& units) const;
  void ChooseReach(const Vector& units);
  void Orient();
  void FitReachToInputs();

  std::shared_ptr<const System> system_;
  Linearization model_;
  Limits limits_;  // An input that has no limit is given one.
  Vector room_;    // From each holding input to its nearer limit.
  double frequency_;
  double pace_;
  StateBox reach_;
  Vector signs_;  // The side of each joint that counts as positive.
  std::optional<Start> held_;
};

}  // namespace kinshape
