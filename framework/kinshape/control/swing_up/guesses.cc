#include "kinshape/control/swing_up/guesses.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "kinshape/control/swing_up/rollout.h"
#include "kinshape/control/turns.h"
#include "kinshape/shaping/linear_algebra.h"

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
  Pump(const SwingTask& task, const Calming& calming, Random& random)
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
    runtime::ModelSample now(dynamics, q, v);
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
  const SwingTask& task_;
  const Calming& calming_;
  double spring_;
  Vector strength_;
  Vector rates_;
  Vector phases_;
  double shake_;
  bool with_swing_;
};

}  // namespace

Motion Guess(const SwingTask& task, const Calming& calming, double horizon,
             Random& random) {
  const Pump pump(task, calming, random);
  Rollout run(task, calming.rest(), Vector::Zero(task.joints()));
  std::vector<MotionPoint> path;
  std::size_t nearest = 0;
  double least = kInfinity;
  while (run.time() < horizon && (path.empty() || run.v().allFinite())) {
    const Vector q = run.q();
    const Vector v = run.v();
    const Vector u = pump.Input(run.time(), q, v, run.dynamics());
    const double distance = task.Size(task.Offset(q, task.target()), 0.5 * v);
    if (run.time() > horizon / 2 && distance < least) {
      least = distance;
      nearest = path.size();
    }
    path.push_back({q, v, run.dynamics().Acceleration(v, task.Clip(u))});
    run.Step(u);
  }
  path.resize(nearest + 1);
  const double cut = static_cast<double>(nearest) * run.period();
  const Vector goal = path.back().q - task.Offset(path.back().q, task.target());
  const double lead = std::min(cut, 1 / task.scale.frequency);
  const double duration = cut + 2 / task.scale.frequency;
  const auto blended = [&](double time) {
    const std::size_t index =
        std::min(static_cast<std::size_t>(time / run.period()), nearest);
    MotionPoint point = path[index];
    point.q +=
        (std::min(time, cut) - static_cast<double>(index) * run.period()) *
        point.v;
    const double share =
        SmoothStep((time - cut + lead) / (duration - cut + lead));
    point.q = (1 - share) * point.q + share * goal;
    point.a *= time < cut ? 1 - share : 0;
    return point;
  };
  const int segments =
      std::max(24, static_cast<int>(duration / run.period() / 3));
  return Resample(
      task, Motion::Along(blended, calming.rest(), goal, duration, segments),
      kRoughPace);
}

Motion WithoutStart(const SwingTask& task, const Motion& motion,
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

Motion Resample(const SwingTask& task, const Motion& motion, double pace) {
  constexpr double kOrdinarySpeed = 2.5;  // In natural units.
  double fastest = 0;
  for (int knot = 0; knot < motion.segments(); ++knot) {
    const Vector v = motion.At(knot * motion.step()).v;
    fastest = std::max(
        fastest, v.cwiseQuotient(task.scale.position).cwiseAbs().maxCoeff());
  }
  const double rate = std::clamp(fastest / kOrdinarySpeed, task.scale.frequency,
                                 3 * task.scale.frequency);
  const double segments =
      std::clamp(motion.duration * rate / pace, 24.0, 1500.0);
  return Motion::Along([&](double time) { return motion.At(time); },
                       motion.start(), motion.end(), motion.duration,
                       static_cast<int>(segments));
}

}  // namespace kinshape
