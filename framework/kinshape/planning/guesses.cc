#include "kinshape/planning/guesses.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/turns.h"
#include "kinshape/planning/replan/replanner.h"
#include "kinshape/planning/rollout.h"
#include "kinshape/planning/soft_limits.h"

namespace kinshape {
namespace {

double SmoothStep(double share) {
  share = std::clamp(share, 0.0, 1.0);
  return share * share * (3 - 2 * share);
}

// Pushes the driven joints along their own motion, or in time with the free
// joint's swing, while the energy is under the target's, and the other way
// while it is above. Its gains and phases are drawn at random.
class Pump {
 public:
  Pump(const MotionTask& task, const Calming& calming, Random& random)
      : task_(task),
        calming_(calming),
        spring_(std::pow(random.Uniform(0, 1), 3)),
        strength_(task.inputs()),
        rates_(strength_.size()),
        phases_(strength_.size()),
        shake_(std::pow(random.Uniform(0.3, 1), 3)),
        with_swing_(random.Uniform(0, 1) < 0.4) {
    for (int i = 0; i < strength_.size(); ++i) {
      const double room = (1 - task.weights.reserve) *
                          (task.bounds[i].upper - task.bounds[i].lower) / 2;
      strength_[i] =
          std::min(room, random.Uniform(0.3, 1.5) * task.scale.input[i]);
      rates_[i] = random.Uniform(0.5, 2.5) * task.scale.frequency;
      phases_[i] = random.Uniform(0, kFullTurn);
    }
  }

  Vector Input(double time, const Vector& q, const Vector& v,
               Dynamics& dynamics) const {
    runtime::ModelInstant now(dynamics, q, v);
    const double height = runtime::Height(&task_.machine, &calming_, &now);
    double momentum = 0;
    double force = 0;
    runtime::MeasureSwing(&task_.machine, &calming_, &now, &momentum, &force);
    const Terms& terms = dynamics.terms();
    const double energy = height + v.dot(Times(terms.inertia, v)) / 2;
    const double lack = std::tanh(5 * (1 - energy / std::abs(calming_.climb)));
    const Vector holding =
        Eigen::Map<const Vector>(calming_.holding_input, task_.inputs());
    Vector u =
        spring_ *
        (calming_.Input(q, (with_swing_ ? 1 : 0) * v, dynamics) - holding);
    for (int i = 0; i < u.size(); ++i) {
      const auto drive = terms.input_matrix.col(i);
      const double beat =
          with_swing_ ? 5 * (std::cos(phases_[i]) * momentum +
                             std::sin(phases_[i]) * force)
                      : drive.dot(v) /
                            (task_.scale.frequency *
                             drive.cwiseProduct(task_.scale.position).norm());
      u[i] = strength_[i] *
             std::tanh(u[i] / strength_[i] +
                       3 * (lack * beat +
                            shake_ * std::sin(rates_[i] * time + phases_[i])));
    }
    return holding + SmoothStep(time * task_.scale.frequency) * u;
  }

 private:
  const MotionTask& task_;
  const Calming& calming_;
  double spring_;
  Vector strength_;
  Vector rates_;
  Vector phases_;
  double shake_;
  bool with_swing_;
};

// The states of a rollout, and the one at which to leave it for the target.
struct Path {
  // Records the state of `run`, and moves it on under `u`.
  void Extend(const MotionTask& task, Rollout& run, const Vector& u,
              bool may_end) {
    const Vector q = run.q();
    const Vector v = run.v();
    if (const double distance =
            task.Size(task.Offset(q, task.target()), 0.5 * v);
        may_end && distance < least) {
      least = distance;
      nearest = points.size();
    }
    points.push_back(
        {q, v, run.dynamics().At(q).Acceleration(v, task.Clip(u))});
    run.Step(u);
  }

  std::vector<MotionPoint> points;
  std::size_t nearest = 0;
  double least = kInfinity;  // Its distance from the target.
};

// Follows `path`, whose points are a `period` apart, and then blends into the
// target.
Motion EndAtTarget(const MotionTask& task, const Path& recorded,
                   double period) {
  const std::vector<MotionPoint>& path = recorded.points;
  const std::size_t nearest = recorded.nearest;
  const double cut = static_cast<double>(nearest) * period;
  const Vector goal =
      path[nearest].q - task.Offset(path[nearest].q, task.target());
  const double lead = std::min(cut, 1 / task.scale.frequency);
  const double duration = cut + 2 / task.scale.frequency;
  const auto blended = [&](double time) {
    const std::size_t index =
        std::min(static_cast<std::size_t>(time / period), nearest);
    MotionPoint point = path[index];
    point.q +=
        (std::min(time, cut) - static_cast<double>(index) * period) * point.v;
    const double share =
        SmoothStep((time - cut + lead) / (duration - cut + lead));
    point.q = (1 - share) * point.q + share * goal;
    point.a *= time < cut ? 1 - share : 0;
    return point;
  };
  const int segments = std::max(24, static_cast<int>(duration / period / 3));
  return Resample(task,
                  Motion::Along(blended, path[0].q, goal, duration, segments),
                  kRoughPace);
}

}  // namespace

Motion PumpedGuess(const MotionTask& task, const Calming& calming,
                   double horizon, Random& random) {
  const Pump pump(task, calming, random);
  Rollout run(task, calming.rest(), Vector::Zero(task.joints()));
  Path path;
  while (run.time() < horizon && run.v().allFinite())
    path.Extend(task, run,
                pump.Input(run.time(), run.q(), run.v(), run.dynamics()),
                run.time() > horizon / 2);
  return EndAtTarget(task, path, run.period());
}

std::optional<Motion> ReplannedGuess(const MotionTask& task,
                                     const Calming& calming, double strength) {
  // In natural units. The first is a guess, which sets the weight on the
  // energy.
  constexpr double kAssumedSwing = 40;
  constexpr double kPatience = 25;  // For a machine that rises no further.
  constexpr double kWorkPerStage = 600;
  constexpr double kArrived = 0.1;
  constexpr double kLeastRise =
      0.03;  // Of the amplitude, which is 1 at the top.
  constexpr double kLeastHeight = 0.7;  // A share of the whole climb.
  const double frequency = task.scale.frequency;
  MotionTask weaker = task;
  for (int i = 0; i < task.inputs(); ++i) {
    const double holding = task.model.holding_input[i];
    const Interval range =
        WithReserve(task.bounds[i], holding, task.scale.input[i],
                    task.weights.reserve)
            .range;
    weaker.bounds[i] = {holding + strength * (range.lower - holding),
                        holding + strength * (range.upper - holding)};
  }
  Rollout run(task, calming.rest(), Vector::Zero(task.joints()),
              {.step = 0.055});
  weaker.period = run.period();
  weaker.weights = {.reserve = task.weights.reserve};
  const Vector none = Vector::Zero(task.joints());
  ReplanProblem problem(weaker, {0, none, none}, kAssumedSwing / frequency,
                        calming.climb);
  // The model is exact here, so a few iterations now and then are enough.
  problem.stages_per_cycle = problem.stages / 8;
  problem.work_per_call =
      static_cast<int>(kWorkPerStage * run.period() / problem.step);
  Replanner replanner(problem);
  replanner.Restart(task.model.holding_input);
  Path path;
  double highest = 0;
  double risen_at = 0;
  for (double time = 0; time < kLongestSwingUp && path.least > kArrived;
       time = run.time() * frequency) {
    const Vector q = run.q();
    const Vector v = run.v();
    runtime::ModelInstant now(run.dynamics(), q, v);
    const double height = std::min(
        1.0, runtime::Height(&task.machine, &calming, &now) / calming.climb);
    // The amplitude of a swing grows about evenly, and its height as the
    // square.
    if (std::sqrt(height) > std::sqrt(highest) + kLeastRise) {
      highest = height;
      risen_at = time;
    }
    if (!v.allFinite() || time > risen_at + kPatience) break;
    replanner.Update(run.period(), q, v);
    path.Extend(task, run, replanner.Input(0, q, v), true);
  }
  if (highest < kLeastHeight) return std::nullopt;
  return EndAtTarget(task, path, run.period());
}

Motion WithoutStart(const MotionTask& task, const Motion& motion,
                    double seconds) {
  const Vector start = motion.start();
  const Vector at_cut = motion.At(seconds).q;
  const Vector turns = at_cut - start - task.Offset(at_cut, start);
  const double duration = motion.duration - seconds;
  const double lead = std::min(duration / 2, 2 / task.scale.frequency);
  const auto faded_in = [&](double time) {
    MotionPoint point = motion.At(seconds + time);
    const double share = SmoothStep(time / lead);
    point.q = start + share * (point.q - turns - start);
    point.a *= share;
    return point;
  };
  return Resample(task,
                  Motion::Along(faded_in, start, motion.end() - turns, duration,
                                motion.segments()),
                  kRoughPace);
}

Motion Resample(const MotionTask& task, const Motion& motion, double pace) {
  constexpr double kOrdinarySpeed = 2.5;  // In natural units.
  double fastest = 0;
  for (int knot = 0; knot < motion.segments(); ++knot) {
    const Vector v = motion.At(knot * motion.step()).v;
    fastest = std::max(
        fastest, v.cwiseQuotient(task.scale.position).cwiseAbs().maxCoeff());
  }
  const double rate = std::clamp(fastest / kOrdinarySpeed, task.scale.frequency,
                                 3 * task.scale.frequency);
  const double segments = std::clamp(motion.duration * rate / pace, 24.0,
                                     2 * kLongestSwingUp / kFinePace);
  return Motion::Along([&](double time) { return motion.At(time); },
                       motion.start(), motion.end(), motion.duration,
                       static_cast<int>(segments));
}

}  // namespace kinshape
