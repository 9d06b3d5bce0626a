// A motion that obeys the equations, and is at rest long before and long after
// the path, is the bounded solution. So a non-minimum phase machine needs no
// special care.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/model/turns.h"
#include "kinshape/planning/moves.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

// The lead-in and the stop each take this long, in natural units.
constexpr double kLeadTime = 12;
constexpr double kMostSegments = 60'000;

// Straight lines through the waypoints, which the optimiser then rounds.
Motion GuessPath(const MotionTask& task, const Waypoints& path, double duration,
                 int segments) {
  const Vector still = Vector::Zero(task.joints());
  Vector start = task.target();
  Vector end = start;
  for (int i = 0; const int joint : path.joints) {
    if (IsCyclic(*task.system, task.target(), joint)) {
      start[joint] = path.positions(i, 0);
      end[joint] = path.positions(i, path.positions.cols() - 1);
    }
    ++i;
  }
  const auto lines = [&](double time) {
    const Eigen::Index next =
        std::ranges::upper_bound(path.times, time) - path.times.begin();
    const bool first = next == 0;
    const bool last = next == path.positions.cols();
    const double from = first ? 0 : path.times[next - 1];
    const double share =
        (time - from) / ((last ? duration : path.times[next]) - from);
    Vector q = task.target();
    for (int i = 0; const int joint : path.joints) {
      q[joint] = std::lerp(first ? start[joint] : path.positions(i, next - 1),
                           last ? end[joint] : path.positions(i, next), share);
      ++i;
    }
    return MotionPoint{q, still, still};
  };
  return Motion::Along(lines, start, end, duration, segments);
}

// The first instant of the path at which something is wrong.
struct Trouble {
  double time = kInfinity;
  std::string text = {};
  bool is_limit = false;

  void Note(double when, const std::string& what, bool limit) {
    if (!what.empty() && when < time) *this = {when, what, limit};
  }
};

Trouble FindTrouble(const Planner& planner, const Waypoints& path,
                    const Motion& motion) {
  constexpr double kTolerance = 0.005;  // In natural units, as is the next.
  constexpr double kMostUnmet = 0.01;
  const MotionTask& task = planner.task;
  Trouble trouble;
  Dynamics dynamics(*task.system);
  for (int i = 0; i <= 3 * motion.segments() && trouble.text.empty(); ++i) {
    const double time = i * motion.step() / 3;
    if (time < path.times.front() || time > path.times.back()) continue;
    const MotionPoint point = motion.At(time);
    const Vector demand = dynamics.At(point.q).Demand(point.v, point.a);
    trouble.Note(
        time,
        BrokenLimit(task, planner.obstacles, point, demand.head(task.inputs())),
        true);
    if (!(demand.tail(task.joints() - task.inputs()).norm() <
          kMostUnmet * task.free_force))
      trouble.Note(
          time,
          "no motion of the other coordinates was found that goes with it",
          false);
  }
  // A limit names the cause more plainly than the miss that comes with it.
  for (int k = 0; k < path.positions.cols() && !trouble.is_limit; ++k) {
    const Vector q = motion.At(path.times[k]).q;
    for (int i = 0; const int joint : path.joints) {
      const Coordinate& coordinate = task.system->info().coordinates[joint];
      if (!(std::abs(q[joint] - path.positions(i++, k)) <
            kTolerance * task.scale.position[joint]))
        trouble.Note(
            path.times[k],
            fmt::format(
                "'{}' turns too sharply to be followed within {}",
                coordinate.name,
                AmountOf(coordinate, kTolerance * task.scale.position[joint])),
            false);
    }
  }
  return trouble;
}

}  // namespace

PlannedMotion PlanPath(const Planner& planner, Waypoints path) {
  MotionTask task = planner.task;
  task.keeps_outputs = true;
  const double lead = kLeadTime / task.scale.frequency;
  // It begins before the run does, so that the controller joins it from
  // wherever the machine starts.
  const double begins = -lead;
  for (double& time : path.times) time -= begins;
  const double duration = path.times.back() + lead;
  const double segments = duration * task.scale.frequency / kFinePace;
  if (segments > kMostSegments)
    return {{},
            fmt::format("a path of this machine can last {:.0f} s at most; "
                        "shorten it, or simulation.duration",
                        duration * kMostSegments / segments - 2 * lead - 1)};
  Trouble trouble;
  // A quick path may need a finer spline.
  for (const double fineness : {1, 3}) {
    if (trouble.is_limit || fineness * segments > kMostSegments) break;
    Motion motion =
        GuessPath(task, path, duration, static_cast<int>(fineness * segments));
    motion = Optimize(task, motion, true, {true, &path}).motion;
    trouble =
        FindTrouble({task, planner.obstacles, planner.parallel}, path, motion);
    if (trouble.text.empty()) return {motion, "", begins};
  }
  return {{},
          fmt::format("the machine cannot follow this path: at t = {:.3g} s "
                      "{}; make the path slower, smaller or smoother",
                      std::max(0.0, trouble.time + begins), trouble.text)};
}

}  // namespace kinshape
