#include <algorithm>

#include "kinshape/design/stages/stages.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/limits.h"
#include "kinshape/model/turns.h"

namespace kinshape {
namespace {

// Each row of `signals` gives a quantity from (q, v, u), as a share of what the
// reference may use of it. The rest of each limit is left to the law.
Eigen::MatrixXd BoundedSignals(const MotionTask& task,
                               const runtime::LiveTargetParameters& p) {
  // Within this lean and speed, in natural units, the linear model is good.
  constexpr double kLean = 0.3;
  constexpr double kSpeed = 0.6;
  constexpr double kShare = 0.75;  // Of the room to a limit.
  const Eigen::Index n = task.joints();
  const Eigen::Index m = task.inputs();
  const Eigen::MatrixXd each = Eigen::MatrixXd::Identity(2 * n + m, 2 * n + m);
  std::vector<Eigen::RowVectorXd> rows;
  const auto add = [&](const Eigen::RowVectorXd& row, double most) {
    rows.emplace_back(row / std::max(most, 1e-12));
  };
  for (int i = 0; i < n; ++i) {
    const double unit = task.scale.position[i];
    if (!p.cyclic[i] && !task.machine.speed_only[i])
      add(each.row(i),
          std::min(kLean * unit, kShare * RoomAround(task.limits.joints[i],
                                                     task.target()[i])));
    add(each.row(n + i),
        std::min((p.cyclic[i] ? kSpeed : 1) * unit * task.scale.frequency,
                 task.limits.speeds.empty()
                     ? kInfinity
                     : kShare * task.limits.speeds[i].upper));
  }
  for (int i = 0; i < m; ++i)
    add(each.row(2 * n + i),
        kShare *
            std::min(1.25 * task.scale.input[i],
                     RoomAround(task.bounds[i], task.model.holding_input[i])));
  Eigen::MatrixXd rates(2 * n, 2 * n + m);
  rates << task.model.a, task.model.b;
  const Vector still = Vector::Zero(n);
  for (const DriveLimit& limit : task.limits.drives) {
    const Drive& drive = limit.drive;
    add(limit.per_effort * each.row(2 * n + limit.input) +
            limit.per_motion[1] *
                (rates.row(drive.joint) +
                 drive.other_share * rates.row(drive.other_joint)) +
            limit.per_motion[2] *
                (rates.row(n + drive.joint) +
                 drive.other_share * rates.row(n + drive.other_joint)),
        kShare * RoomAround(limit.range, limit.At(task.target(), still, still,
                                                  task.model.holding_input)));
  }
  const auto margins = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
    return OutputMargins(*task.system, task.target() + x.head(n),
                         x.segment(n, n), task.model.holding_input + x.tail(m));
  };
  const Eigen::VectorXd at_rest = margins(Eigen::VectorXd::Zero(2 * n + m));
  if (at_rest.size() > 0) {
    Eigen::MatrixXd slopes =
        Jacobian(margins, Eigen::VectorXd::Zero(2 * n + m),
                 Eigen::VectorXd::Constant(2 * n + m, 1e-4));
    for (int i = 0; i < n; ++i) {
      if (p.cyclic[i]) slopes.col(i).setZero();
    }
    for (int i = 0; i < at_rest.size(); ++i) add(slopes.row(i), at_rest[i] / 2);
  }
  Eigen::MatrixXd signals(rows.size(), 2 * n + m);
  for (int i = 0; i < signals.rows(); ++i) signals.row(i) = rows[i];
  return signals;
}

// The feedback sees at most `reach` of a gap, so a signal stays under `reach`
// times the total variation of its step response, whatever targets are set.
void ChooseReach(const MotionTask& task, const Eigen::MatrixXd& gain,
                 runtime::LiveTargetParameters& p) {
  constexpr int kSteps = 250;
  constexpr double kPace = 0.2;  // In natural units.
  const Eigen::Index n = task.joints();
  Eigen::MatrixXd signals = BoundedSignals(task, p);
  signals =
      (signals.leftCols(2 * n) - Times(signals.rightCols(task.inputs()), gain))
          .eval();
  // In this loop the gaps that are seen stay constant.
  Eigen::MatrixXd loop = task.model.ClosedLoop(gain);
  for (int i = 0; i < n; ++i) {
    if (p.cyclic[i]) loop.row(i).setZero();
  }
  const Eigen::MatrixXd step = Exponential(kPace / task.scale.frequency * loop);
  Eigen::MatrixXd states = Eigen::MatrixXd::Identity(2 * n, n);
  Eigen::MatrixXd last = Eigen::MatrixXd::Zero(signals.rows(), n);
  Eigen::MatrixXd variation = last;
  for (int i = 0; i < kSteps; ++i) {
    const Eigen::MatrixXd present = Times(signals, states);
    variation += (present - last).cwiseAbs();
    last = present;
    states = Times(step, states);
  }
  Vector reach = Vector::Zero(n);

  for (int i = 0; i < n; ++i) {
    if (p.cyclic[i])
      reach[i] = std::min(
          1 / variation.col(i).maxCoeff(),
          (task.limits.joints[i].upper - task.limits.joints[i].lower) / 3);
  }
  // Several coordinates may move at once.
  reach /= std::max(1.0, Times(variation, reach).maxCoeff());
  for (int i = 0; i < n; ++i) p.reach[i] = p.cyclic[i] ? reach[i] : kInfinity;
}

// How far the model goes past a target. That is most if it is called back just
// before it arrives, since a balanced machine must first lean the other way.
double StoppingMargin(const MotionTask& task,
                      const runtime::LiveTargetParameters& p, int joint) {
  const int n = task.joints();
  const double far = 1e3 * p.reach[joint];
  const int stride =
      static_cast<int>(0.5 / (task.scale.frequency * p.step)) + 1;
  Vector q = -4 * p.reach[joint] * Vector::Unit(n, joint);
  Vector v = Vector::Zero(n);
  double most = 0;
  for (int instant = 0; instant < 60; ++instant) {
    for (int i = 0; i < stride; ++i)
      runtime::StepGap(n, &p, p.step, q.data(), v.data());
    Vector back_q = q + far * Vector::Unit(n, joint);
    Vector back_v = v;
    for (int i = 0; i < 6 * stride; ++i) {
      runtime::StepGap(n, &p, p.step, back_q.data(), back_v.data());
      most = std::max({most, q[joint], back_q[joint] - far});
    }
  }
  return most;
}

// How far the machine can rest from its target along one coordinate, short of
// an obstacle and with half of each output's margin left. This is sampled.
double ClearTravel(const MotionTask& task, const Obstacles& obstacles,
                   const Vector& direction) {
  const Vector still = Vector::Zero(task.joints());
  const auto margins = [&](const Vector& q) {
    return OutputMargins(*task.system, q, still, task.model.holding_input);
  };
  const Eigen::VectorXd least = margins(task.target()) / 2;
  // An obstacle that touches the machine at its target is meant to.
  const bool blocks = obstacles && obstacles(task.target()).empty();
  if (least.size() == 0 && !blocks) return kInfinity;
  double clear = 0;
  while (clear < 100) {
    const double next = clear + 0.05 * std::max(1.0, clear);
    const Vector q = task.target() + next * direction;
    if (!(margins(q).array() >= least.array()).all() ||
        (blocks && !obstacles(q).empty()))
      return clear * direction.norm();
    clear = next;
  }
  return kInfinity;
}

Interval TargetRange(const MotionTask& task, const Obstacles& obstacles,
                     const runtime::LiveTargetParameters& p, int joint) {
  const double target = task.target()[joint];
  const Vector unit =
      task.scale.position[joint] * Vector::Unit(task.joints(), joint);
  Interval range{target - ClearTravel(task, obstacles, -unit),
                 target + ClearTravel(task, obstacles, unit)};
  Intersect(range, task.limits.joints[joint]);
  const Vector still = Vector::Zero(task.joints());
  for (const DriveLimit& limit : task.limits.drives) {
    if (limit.drive.joint != joint || limit.per_motion[0] == 0) continue;
    const double at_target =
        limit.At(task.target(), still, still, task.model.holding_input);
    const Interval travel =
        Scaled({limit.range.lower - at_target, limit.range.upper - at_target},
               1 / limit.per_motion[0]);
    Intersect(range, {target + travel.lower, target + travel.upper});
  }
  if (!range.bounded()) return range;
  const double margin = StoppingMargin(task, p, joint) + 0.03 * p.reach[joint];
  return {std::min(target, range.lower + margin),
          std::max(target, range.upper - margin)};
}

}  // namespace

runtime::LiveTargetParameters DesignLiveTarget(const MotionTask& task,
                                               const Obstacles& obstacles) {
  const int n = task.joints();
  runtime::LiveTargetParameters p{};
  p.step = 0.1 / task.scale.frequency;
  // A high weight on the speeds keeps the model from overshooting, and one on
  // the inputs lets it go fast inside their limits.
  Weights weights = task.FeedbackWeights();
  for (int i = 0; i < n; ++i) weights.state[n + i] *= 6;
  for (double& weight : weights.input) weight *= 60;
  const std::optional<Regulator> regulator = SolveLqr(task.model, weights);
  if (!regulator) return p;
  const Eigen::MatrixXd loop = task.model.ClosedLoop(regulator->gain);
  p.step = std::min(p.step, 0.5 / PoleBounds(loop).fastest);
  runtime::Copy(regulator->gain.transpose(), p.gain);
  runtime::Copy(-loop.bottomRows(n).transpose(), p.braking);
  for (int i = 0; i < n; ++i) {
    p.cyclic[i] =
        !task.machine.speed_only[i] && IsCyclic(*task.system, task.target(), i);
    p.on |= p.cyclic[i];
  }
  ChooseReach(task, regulator->gain, p);
  for (int i = 0; i < n; ++i) {
    if (!p.cyclic[i]) continue;
    const Interval range = TargetRange(task, obstacles, p, i);
    p.lowest[i] = range.lower;
    p.highest[i] = range.upper;
  }
  return p;
}

}  // namespace kinshape
