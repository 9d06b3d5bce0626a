#include "kinshape/model/limits.h"

#include "kinshape/model/dynamics.h"

namespace kinshape {

DriveLimit SetpointLimit(const SystemInfo& info, int i, const Interval& range) {
  const Drive& drive = *info.inputs[i].drive;
  return {
      i,    drive, 1, {drive.per_position, drive.per_speed, 0}, -drive.offset,
      range};
}

DriveLimit InputLimit(const SystemInfo& info, int i, const Interval& range) {
  const Drive& drive = *info.inputs[i].drive;
  if (!drive.integrates) return SetpointLimit(info, i, range);
  return {i, drive, 0, {0, drive.per_position, drive.per_speed}, 0, range};
}

Vector InputFor(const SystemInfo& info, const Vector& q, const Vector& v,
                const Vector& a, const Vector& effort) {
  Vector u = effort;
  for (int i = 0; i < u.size(); ++i) {
    if (info.inputs[i].drive)
      u[i] = InputLimit(info, i, {}).At(q, v, a, effort);
  }
  return u;
}

Vector InputFor(const System& system, const Vector& q, const Vector& v,
                const Vector& effort) {
  if (!HasDrives(system.info())) return effort;
  return InputFor(system.info(), q, v,
                  Dynamics(system).At(q).Acceleration(v, effort), effort);
}

Eigen::VectorXd OutputMargins(const System& system, const Vector& q,
                              const Vector& v, const Vector& effort) {
  const std::vector<Output>& outputs = system.info().outputs;
  Eigen::VectorXd values(outputs.size());
  system.Outputs(q, v, effort, values.data());
  Eigen::Index count = 0;
  for (int i = 0; i < values.size(); ++i) {
    if (outputs[i].minimum > -kInfinity)
      values[count++] = values[i] - outputs[i].minimum;
  }
  return values.head(count);
}

bool HasDrives(const SystemInfo& info) {
  return std::ranges::any_of(
      info.inputs, [](const Input& input) { return input.drive.has_value(); });
}

Vector Limits::WithinDrives(const System& system, const Vector& q,
                            const Vector& v, Vector effort) const {
  if (drives.empty()) return effort;
  Dynamics dynamics(system);
  dynamics.At(q);
  for (const DriveLimit& limit : drives) {
    const auto value_for = [&](const Vector& tried) {
      return limit.At(q, v, dynamics.Acceleration(v, tried), tried);
    };
    const double value = value_for(effort);
    const double excess =
        value - std::clamp(value, limit.range.lower, limit.range.upper);
    if (excess == 0) continue;
    // The value is affine in the effort.
    const double slope =
        value_for(effort + Vector::Unit(effort.size(), limit.input)) - value;
    if (slope != 0) effort[limit.input] -= excess / slope;
  }
  return effort;
}

}  // namespace kinshape
