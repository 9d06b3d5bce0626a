// A motion that obeys the equations, and is at rest long before and long after
// the path, is the bounded solution. So a non-minimum phase machine needs no
// special care.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include <fmt/format.h>

#include "kinshape/model/turns.h"
#include "kinshape/planning/moves.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

// The lead-in and the stop each take this long, in natural units.
constexpr double kLeadTime = 12;
constexpr double kMostSegments = 60'000;
// The period of the machine's swing, in natural units.
constexpr double kSwingTime = 2 * std::numbers::pi;
// The spline has no room to stray between rows that are closer than this.
constexpr double kLeastGap = 2 * kFinePace;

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

// Whether a joint must stay between the row `next` and the one before it.
bool StaysBetweenRows(const Waypoints& path, int i, Eigen::Index next,
                      double frequency) {
  const double gap = frequency * (path.times[next] - path.times[next - 1]);
  if (gap < kLeastGap) return false;
  if (gap > kSwingTime / 4 || next < 2 || next + 1 == path.positions.cols())
    return true;
  // Close rows are samples of a smooth curve, whose peak may lie between two.
  const auto rise = [&](Eigen::Index row) {
    return path.positions(i, row) - path.positions(i, row - 1);
  };
  return rise(next - 1) * rise(next + 1) >= 0;
}

// Whether a joint has the time to start from rest, or to stop, between the row
// `next` and the one before it.
bool CanRest(const Waypoints& path, int i, Eigen::Index next,
             double frequency) {
  const double gap = frequency * (path.times[next] - path.times[next - 1]);
  return gap >= (path.positions(i, next) == path.positions(i, next - 1)
                     ? kLeastGap
                     : kSwingTime);
}

// The ends of a path at which the corridor may go on to the machine's rest.
enum class ClosedEnds { kBoth, kStart, kNone };

// Keeps each joint between the rows on either side. The rests at the ends of
// `guess` count as rows too.
Corridor CorridorOf(const MotionTask& task, const Waypoints& path,
                    const Motion& guess, ClosedEnds ends) {
  const double frequency = task.scale.frequency;
  const Eigen::Index rows = path.positions.cols();
  const auto open = Eigen::MatrixXd::Constant(std::ssize(path.joints),
                                              guess.segments() + 1, kInfinity);
  Corridor corridor{-open, open};
  for (int knot = 0; knot <= guess.segments(); ++knot) {
    const Eigen::Index next =
        std::ranges::upper_bound(path.times, knot * guess.step()) -
        path.times.begin();
    for (int i = 0; i < std::ssize(path.joints); ++i) {
      const bool bounded =
          next == 0
              ? ends != ClosedEnds::kNone && CanRest(path, i, 1, frequency)
          : next == rows ? ends == ClosedEnds::kBoth &&
                               CanRest(path, i, rows - 1, frequency)
                         : StaysBetweenRows(path, i, next, frequency);
      if (!bounded) continue;
      const int joint = path.joints[i];
      const double before =
          next == 0 ? guess.start()[joint] : path.positions(i, next - 1);
      const double after =
          next == rows ? guess.end()[joint] : path.positions(i, next);
      corridor.lowest(i, knot) = std::min(before, after);
      corridor.highest(i, knot) = std::max(before, after);
    }
  }
  return corridor;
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

// `tolerance` is in natural units.
Trouble FindOvershoot(const MotionTask& task, const Waypoints& path,
                      const Corridor& corridor, const Motion& motion,
                      double tolerance) {
  for (int knot = 0; knot <= motion.segments(); ++knot) {
    const Vector q = motion.At(knot * motion.step()).q;
    for (int i = 0; const int joint : path.joints) {
      const double room = tolerance * task.scale.position[joint];
      const Coordinate& coordinate = task.system->info().coordinates[joint];
      if (q[joint] < corridor.lowest(i, knot) - room ||
          q[joint] > corridor.highest(i, knot) + room)
        return {knot * motion.step(),
                fmt::format("'{}' cannot be kept within {} of its rows",
                            coordinate.name, AmountOf(coordinate, room))};
      ++i;
    }
  }
  return {};
}

// The equations and the limits are checked from the first row to `until`.
Trouble FindTrouble(const Planner& planner, const Waypoints& path,
                    const Motion& motion, double until) {
  constexpr double kMostUnmet = 0.01;  // In natural units.
  const MotionTask& task = planner.task;
  Trouble trouble;
  Dynamics dynamics(*task.system);
  for (int i = 0; i <= 3 * motion.segments() && trouble.text.empty(); ++i) {
    const double time = i * motion.step() / 3;
    if (time < path.times.front() || time > until) continue;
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
            kRowTolerance * task.scale.position[joint]))
        trouble.Note(
            path.times[k],
            fmt::format("'{}' turns too sharply to be followed within {}",
                        coordinate.name,
                        AmountOf(coordinate,
                                 kRowTolerance * task.scale.position[joint])),
            false);
    }
  }
  return trouble;
}

// The cheapest motion through the rows is kept if it overshoots none. The
// corridor makes the optimiser slower, and a dense path has no need of it.
std::pair<Motion, Trouble> FollowRows(const Planner& planner,
                                      const Waypoints& path,
                                      const Motion& guess) {
  const MotionTask& task = planner.task;
  const Motion cheapest = Optimize(task, guess, true, {true, &path}).motion;
  const auto within = [&](const Corridor& corridor) {
    const double last_row = path.times.back();
    if (FindOvershoot(task, path, corridor, cheapest, kRowTolerance / 5)
            .text.empty())
      return std::pair(cheapest,
                       FindTrouble(planner, path, cheapest, last_row));
    const Motion motion =
        Optimize(task, guess, true, {true, &path, &corridor}).motion;
    const bool stops = corridor.highest.rightCols<1>().minCoeff() < kInfinity;
    const Trouble trouble =
        FindTrouble(planner, path, motion, stops ? motion.duration : last_row);
    return std::pair(
        motion, trouble.text.empty()
                    ? FindOvershoot(task, path, corridor, motion, kRowTolerance)
                    : trouble);
  };
  Corridor corridor = CorridorOf(task, path, guess, ClosedEnds::kBoth);
  auto found = within(corridor);
  // A load that still swings at the last row can only be stopped by moving on,
  // and a weak motor may need a run-up.
  for (const ClosedEnds ends : {ClosedEnds::kStart, ClosedEnds::kNone}) {
    if (found.second.text.empty()) break;
    Corridor wider = CorridorOf(task, path, guess, ends);
    if (wider.highest == corridor.highest) continue;
    corridor = std::move(wider);
    found = within(corridor);
  }
  return found;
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
    Motion motion;
    std::tie(motion, trouble) = FollowRows(
        {task, planner.obstacles, planner.parallel}, path,
        GuessPath(task, path, duration, static_cast<int>(fineness * segments)));
    if (trouble.text.empty()) return {motion, "", begins};
  }
  return {{},
          fmt::format("the machine cannot follow this path: at t = {:.3g} s "
                      "{}; make the path slower, smaller or smoother",
                      std::max(0.0, trouble.time + begins), trouble.text)};
}

}  // namespace kinshape
