// The lean loop, for all that needs many runs and few figures of each: a law
// with no memory acts continuously on a machine's equations, with its inputs
// clipped. It has no sensors, no flaws, no log and no other metrics.
#pragma once

#include <functional>
#include <memory>

#include "kinshape/model/limits.h"
#include "kinshape/sdk/law.h"

namespace kinshape {

// How accurate a run is, and when it ends.
struct RunRules {
  Vector unit;       // The size of each position, to which `tolerance` applies.
  double frequency;  // A position's size times this is that of its speed.
  Vector band;       // The settling band of each position.
  double duration;
  double tolerance;
  // A run has converged once its state is within this share of the band.
  double converged_share;
  // The machine has fallen once the law's energy has risen by this factor, or a
  // free hinge is a turn further from its target than it was at the start.
  double energy_rise;
  int most_steps;
};

enum class RunEnd {
  kConverged,
  kFell,
  kLeftDomain,
  kMetLimit,  // Of a joint, a speed or an output.
  kUndecided  // The time or the steps ran out.
};

struct RunOutcome {
  RunEnd end = RunEnd::kUndecided;
  double end_time = 0;
  // The end of the last step in which a position was outside its band.
  double settling_time = 0;
  // The integral of e^2 / (1 + e^2), where e is the norm of the errors in
  // bands. It is a smooth measure of the time spent outside the band.
  double time_off_target = 0;
  // The largest share of its range that the law asked of an input.
  double peak_demand = 0;
};

// One thread's workspace.
class IdealLoop {
 public:
  // Takes a time and the state (q, v) at that time. Returns the next time at
  // which it wants to be called.
  using Observer = std::function<double(double, const Vector&, const Vector&)>;

  virtual ~IdealLoop() = default;
  // The observer may be null.
  virtual RunOutcome Run(const Vector& q, const Vector& v,
                         const Observer& observer) = 0;
};

// The arguments are not copied, and must outlive the loop.
std::unique_ptr<IdealLoop> MakeIdealLoop(const System& plant, const Law& law,
                                         const Limits& limits,
                                         const RunRules& rules);

}  // namespace kinshape
