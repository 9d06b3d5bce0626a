#include <algorithm>
#include <cmath>

#include "kinshape/design/stages/stages.h"
#include "kinshape/model/natural_scale.h"

namespace kinshape {

runtime::DriveParameters DesignDrives(const Law& law, const Limits& limits,
                                      double period) {
  const SystemInfo& info = law.system().info();
  const Linearization model(law.system(), law.target());
  const double frequency = NaturalScale(info, model).frequency;
  runtime::DriveParameters p{};
  p.on = 1;
  p.period = period;
  for (int i = 0; i < info.input_count(); ++i) {
    if (!info.inputs[i].drive) continue;
    const Drive& drive = *info.inputs[i].drive;
    p.kind[i] =
        drive.integrates ? runtime::kTakesRate : runtime::kTakesSetpoint;
    p.joint[i] = drive.joint;
    p.other_joint[i] = drive.other_joint;
    p.other_share[i] = drive.other_share;
    p.per_position[i] = drive.per_position;
    p.per_speed[i] = drive.per_speed;
    p.offset[i] = drive.offset;
    p.lowest_setpoint[i] = drive.setpoint.lower;
    p.highest_setpoint[i] = drive.setpoint.upper;
    p.lowest_u[i] = -kInfinity;
    p.highest_u[i] = kInfinity;
    // The leak makes up the damping that the servo lacks, to a ratio of 0.7. A
    // driver that integrates has an offset that the leak would turn into a
    // drift.
    const double mobility = drive.PartOf(model.b.col(i).tail(model.joints()));
    const double pace = std::max(
        2 * frequency, std::sqrt(std::abs(mobility * drive.per_position)));
    if (!drive.integrates || drive.per_position != 0)
      p.leak[i] = std::max(0.0, 1.4 * pace - mobility * drive.per_speed);
  }
  for (const DriveLimit& limit : limits.drives) {
    if (p.kind[limit.input] == runtime::kTakesRate && limit.per_effort != 0)
      continue;
    p.lowest_u[limit.input] = limit.range.lower;
    p.highest_u[limit.input] = limit.range.upper;
  }
  return p;
}

}  // namespace kinshape
