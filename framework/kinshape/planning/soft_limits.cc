#include "kinshape/planning/soft_limits.h"

#include <algorithm>
#include <cmath>

namespace kinshape {

SoftRange WithReserve(const Interval& range, double center, double unit,
                      double reserve) {
  if (!range.bounded()) return {range, unit};
  const double room = RoomAround(range, center);
  const double kept = reserve * std::min(room, 4 * unit);
  return {{range.lower + kept, range.upper - kept},
          2 * std::clamp(room, 0.03 * unit, unit)};
}

std::vector<SoftLimit> SoftLimits(const MotionTask& task, const Vector& start) {
  const Vector still = Vector::Zero(task.joints());
  std::vector<SoftLimit> limits;
  const auto add = [&](DriveLimit limit) {
    if (!limit.range.bounded()) return;
    double unit = limit.per_effort * task.scale.input[limit.input];
    for (int order = 0; order < 3; ++order)
      unit += std::abs(limit.per_motion[order]) *
              task.scale.position[limit.drive.joint] *
              std::pow(task.scale.frequency, order);
    const SoftRange soft = WithReserve(
        limit.range,
        limit.At(task.target(), still, still, task.model.holding_input), unit,
        task.weights.reserve);
    const double at_start =
        limit.At(start, still, still, task.model.holding_input);
    limit.range = {std::min(soft.range.lower, at_start),
                   std::max(soft.range.upper, at_start)};
    limits.push_back({limit, soft.unit});
  };
  for (int i = 0; i < task.joints(); ++i)
    add({0, {i}, 0, {1, 0, 0}, 0, task.limits.joints[i]});
  for (int i = 0; i < std::ssize(task.limits.speeds); ++i)
    add({0, {i}, 0, {0, 1, 0}, 0, task.limits.speeds[i]});
  for (const DriveLimit& limit : task.limits.drives) add(limit);
  return limits;
}

}  // namespace kinshape
