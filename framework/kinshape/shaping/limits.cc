#include "kinshape/shaping/limits.h"

#include "kinshape/shaping/mechanics.h"

namespace kinshape {
namespace {

// The acceleration at one state is `free` + `mobility` * effort.
struct Response {
  Response(const System& system, const Vector& q, const Vector& v) {
    Terms terms(system.info());
    system.Evaluate(q, terms);
    const Matrix inverse = InvertPositive(terms.inertia);
    free = Times(-inverse,
                 BiasForce(terms, v) + Damping(system.info()).cwiseProduct(v));
    mobility = Times(inverse, terms.input_matrix);
  }

  Vector To(const Vector& effort) const {
    return free + Times(mobility, effort);
  }

  Vector free;
  Matrix mobility;
};

}  // namespace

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
  return InputFor(system.info(), q, v, Response(system, q, v).To(effort),
                  effort);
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
  const Response response(system, q, v);
  for (const DriveLimit& limit : drives) {
    const double value = limit.At(q, v, response.To(effort), effort);
    const double slope =
        limit.per_effort +
        limit.per_motion[2] *
            limit.drive.PartOf(response.mobility.col(limit.input));
    const double excess =
        value - std::clamp(value, limit.range.lower, limit.range.upper);
    if (excess != 0 && slope != 0) effort[limit.input] -= excess / slope;
  }
  return effort;
}

}  // namespace kinshape
