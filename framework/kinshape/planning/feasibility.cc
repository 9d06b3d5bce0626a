#include "kinshape/planning/feasibility.h"

#include <fmt/format.h>

#include "kinshape/planning/guesses.h"
#include "kinshape/planning/optimizer.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {

void Walk(const MotionTask& task, const Motion& motion,
          const std::function<void(const MotionPoint&, const Vector&)>& visit) {
  Dynamics dynamics(*task.system);
  for (int i = 0; i <= 3 * motion.segments(); ++i) {
    const MotionPoint point = motion.At(i * motion.step() / 3);
    visit(point,
          dynamics.At(point.q).Demand(point.v, point.a).head(task.inputs()));
  }
}

std::string PeakInputsText(const MotionTask& task, const Motion& motion) {
  Vector peak = Vector::Zero(task.inputs());
  Walk(task, motion, [&](const MotionPoint& point, const Vector& u) {
    peak = peak.cwiseMax(
        InputFor(task.system->info(), point.q, point.v, point.a, u).cwiseAbs());
  });
  std::vector<std::string> amounts;
  for (const double size : peak)
    amounts.push_back(
        AmountOf(task.system->info().inputs[amounts.size()], size));
  return ListInWords(amounts);
}

std::string BrokenLimit(const MotionTask& task, const Obstacles& obstacles,
                        const MotionPoint& point, const Vector& u) {
  const SystemInfo& info = task.system->info();
  std::string fault;
  const auto check = [&](const char* kind, const std::string& name,
                         const Interval& range, double value) {
    if (fault.empty() && !(value >= range.lower && value <= range.upper))
      fault =
          fmt::format("it passes {} limit, that of '{}' at {:.4g}", kind, name,
                      value < range.lower ? range.lower : range.upper);
  };
  for (int i = 0; i < task.inputs(); ++i)
    check("an input", info.inputs[i].name, task.bounds[i], u[i]);
  for (const DriveLimit& limit : task.limits.drives)
    check("an input", info.inputs[limit.input].name, limit.range,
          limit.At(point.q, point.v, point.a, u));
  for (int i = 0; i < task.joints(); ++i)
    check("a joint", info.coordinates[i].name, task.limits.joints[i],
          point.q[i]);
  for (int i = 0; i < std::ssize(task.limits.speeds); ++i)
    check("a speed", info.coordinates[i].name, task.limits.speeds[i],
          point.v[i]);
  if (task.keeps_outputs) {
    std::vector<double> values(info.outputs.size());
    task.system->Outputs(point.q, point.v, u, values.data());
    for (std::size_t i = 0; i < values.size(); ++i)
      check("an output", info.outputs[i].name, {info.outputs[i].minimum},
            values[i]);
  }
  if (!fault.empty() || !obstacles) return fault;
  const std::string met = obstacles(point.q);
  return met.empty() ? met : "it meets " + met;
}

std::string FaultOf(const MotionTask& task, const Motion& motion,
                    const Obstacles& obstacles) {
  constexpr double kMostUnmet = 1e-3;  // In natural units.
  if (!(motion.step() * task.scale.frequency < 5 * kFinePace))
    return "its points are too far apart in time";
  if (!(UnmetForce(task, motion) < kMostUnmet))
    return "it is no motion of this machine";
  std::string fault;
  Walk(task, motion, [&](const MotionPoint& point, const Vector& u) {
    if (fault.empty()) fault = BrokenLimit(task, obstacles, point, u);
  });
  return fault;
}

}  // namespace kinshape
