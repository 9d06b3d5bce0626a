#include "kinshape/control/swing_up/rehearsal.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "kinshape/control/swing_up/model_run.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

// `offset` holds q and then v, from the start of the track.
bool Rehearse(const SwingTask& task, const Track& track, const Flaw& flaw,
              const Eigen::VectorXd& offset) {
  const int n = task.joints();
  const double duration = track.motion().duration;
  for (ModelRun run(task, track.motion().start() + offset.head(n),
                    offset.tail(n), flaw);
       run.time() < duration + 15 / task.scale.frequency;) {
    const Vector q = run.q();
    const Vector v = run.v();
    if (track.IsLost(run.time(), q) || !IsWithin(task.limits.joints, q))
      return false;
    if (run.time() > duration && task.DistanceToTarget(q, v) < 0.02)
      return true;
    run.Step(track.Input(run.time(), q, v, run.dynamics()));
  }
  return false;
}

}  // namespace

bool GetsUp(const SwingTask& task, const Track& track) {
  return Rehearse(task, track, {}, Eigen::VectorXd::Zero(2 * task.joints()));
}

double ForgivenShare(const SwingTask& task, const Track& track) {
  const std::array<Flaw, 5> flaws{{{.strength = 0.87},
                                   {.strength = 1.15},
                                   {.gravity = 0.96},
                                   {.gravity = 1.04},
                                   {.late = true}}};
  const auto forgiven =
      std::count_if(flaws.begin(), flaws.end(), [&](const Flaw& flaw) {
        return Rehearse(task, track, flaw,
                        Eigen::VectorXd::Zero(2 * task.joints()));
      });
  return static_cast<double>(forgiven) / flaws.size();
}

double EntryDistance(const SwingTask& task, const Track& track) {
  constexpr int kSamples = 16;
  constexpr double kNearest = 0.01;
  Eigen::VectorXd units(2 * task.joints());
  units << task.scale.position, task.scale.frequency * task.scale.position;
  Random random(12);
  double distance = 0.8;
  for (int passed = 0; passed < kSamples && distance > kNearest; ++passed) {
    Eigen::VectorXd direction(units.size());
    for (double& entry : direction) entry = random.Normal();
    if (Rehearse(task, track, {},
                 distance * direction.normalized().cwiseProduct(units)))
      continue;
    distance *= 0.7;
    passed = -1;
  }
  // Samples can only overestimate it.
  return std::round(800 * distance) / 1000;
}

}  // namespace kinshape
