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
  text.Enable("speeds", !effects.estimates_velocity);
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
  for (int i = 0; const Coordinate& joint : experiment.model.MeasuredJoints()) {
    if (i > 0 || !effects.imu)
      lines.push_back(fmt::format(
          "  q[{}] = 0;  // {}, in {}", i, CommentText(joint.name),
          joint.unit.empty() ? "its unit" : CommentText(joint.unit)));
    if ((i > 0 || !effects.imu) && !effects.estimates_velocity)
      lines.push_back(fmt::format("  v[{}] = 0;  // Its rate.", i));
    ++i;
  }
  text.Set("reading_lines", Join(lines, "\n"));
  return {{sketch + ".ino", text.Fill("sketch.in")},
          {"my_hardware.ino", text.Fill("sketch_hardware.in")}};
}

}  // namespace kinshape::exporting
