#include <fmt/format.h>

#include "export/export.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {

std::vector<SourceFile> MakeSketch(const Experiment& experiment,
                                   const Naming& naming,
                                   const std::string& sketch,
                                   std::optional<int> log_baud) {
  const Effects& effects = experiment.scenario.effects;
  CText text(naming.single);
  SetNames(experiment, naming, text);
  const bool balances = experiment.model.odometry() != nullptr;
  text.Enable("excitation", log_baud.has_value());
  text.Enable("controls", !log_baud || balances);
  text.Enable("imu", effects.imu.has_value());
  text.Set("controller", naming.name + (log_baud ? "_controller" : ""));
  text.Set("controller_state", log_baud ? "state.controller" : "state");
  text.Set("baud", std::to_string(log_baud.value_or(115'200)));
  text.Set("microseconds",
           std::to_string(std::llround(
               1e6 * experiment.scenario.simulation.InputPeriod())));
  text.Set(
      "readings",
      fmt::format("real *q{}{}", effects.estimates_velocity ? "" : ", real *v",
                  effects.imu ? ", real *imu" : ""));
  text.Set("arguments",
           fmt::format("q{}{}", effects.estimates_velocity ? "" : ", v",
                       effects.imu ? ", imu" : ""));
  std::vector<std::string> lines;
  const std::vector<Coordinate> joints = experiment.model.MeasuredJoints();
  // With an IMU, the first of them is the lean, which the sketch works out.
  for (std::size_t i = effects.imu ? 1 : 0; i < joints.size(); ++i) {
    const Coordinate& joint = joints[i];
    lines.push_back(
        fmt::format("  q[{}] = 0;  // {}, in {}", i, CommentText(joint.name),
                    joint.unit.empty() ? "its unit" : CommentText(joint.unit)));
    if (!effects.estimates_velocity)
      lines.push_back(fmt::format("  v[{}] = 0;  // Its rate.", i));
  }
  text.Set("reading_lines", Join(lines, "\n"));
  return {{sketch + ".ino", text.Fill("sketch.in")},
          {"my_hardware.ino", text.Fill("sketch_hardware.in")}};
}

}  // namespace kinshape::exporting
