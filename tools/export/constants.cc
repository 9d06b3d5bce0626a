#include "export/constants.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/control/rig/estimator.h"
#include "kinshape/control/swing_up/calming_search.h"

namespace kinshape::exporting {
namespace {

std::string Mask(int size, const std::vector<int>& members) {
  std::vector<std::string> items(size, "0");
  for (const int member : members) items[member] = "1";
  return Braces(items);
}

// As lowest_`what` and highest_`what`.
void SetRanges(const std::string& what, const std::vector<Interval>& ranges,
               const Vector& from, CText& text) {
  Vector lowest = -from;
  Vector highest = -from;
  for (int i = 0; i < from.size(); ++i) {
    lowest[i] += ranges[i].lower;
    highest[i] += ranges[i].upper;
  }
  text.Set("lowest_" + what, text.List(lowest));
  text.Set("highest_" + what, text.List(highest));
}

void SetRig(const RigLaw& law, CText& text) {
  text.Set("damping", text.List(Damping(law.system().info())));
  if (const auto& friction = law.rig.friction) {
    text.Set("viscous", text.List(friction->viscous));
    text.Set("coulomb", text.List(friction->coulomb));
    text.Set("friction_velocity", text.Number(friction->velocity));
    text.Set("friction_share", text.Number(friction->share));
  }
  if (law.rig.bandwidth) {
    const TrackingGains gains(*law.rig.bandwidth, law.held_for);
    text.Set("position_gain", text.Number(gains.position));
    text.Set("velocity_gain", text.Number(gains.velocity));
    text.Set("acceleration_gain", text.Number(gains.acceleration));
  }
  if (const auto& steady_state = law.steady_state) {
    text.Set("learning_share",
             text.Number(-std::expm1(-law.held_for / *law.rig.time_constant)));
    text.Set("leaning_joint", std::to_string(steady_state->joint));
    text.Set("least_lean", text.Number(steady_state->lean.lower));
    text.Set("most_lean", text.Number(steady_state->lean.upper));
    text.Set("carrying", text.List(steady_state->split));
    text.Set("lean_force", text.List(steady_state->lean_force));
  }
}

void SetStations(const TrajectoryLibrary& library, CText& text) {
  const Vector& target = library.task.target();
  std::vector<std::string> rests;
  std::vector<std::string> points;
  std::vector<std::string> gains;
  for (const RestEquilibrium& station : library.rests) {
    const std::size_t first_point = points.size();
    const std::size_t first_gain = gains.size();
    const std::optional<TvlqrTracker>& tracker = station.tracker;
    for (int i = 0; tracker && i < tracker->motion().points.cols(); ++i)
      points.push_back(text.List(tracker->motion().points.col(i) - target));
    for (std::size_t i = 0; tracker && i < tracker->gains().size(); ++i)
      gains.push_back(text.Rows(tracker->gains()[i]));
    const Calming& calming = station.calming;
    rests.push_back(Braces(
        {text.List(calming.pose() - target), text.List(calming.holding_input()),
         text.List(calming.holding_force()),
         text.Number(calming.floor() + calming.climb() / 2),
         text.List(calming.free_part()), text.Rows(calming.gain()),
         text.List(calming.fades()), text.Rows(calming.rhythms()),
         text.Number(station.entry),
         text.Number(tracker ? tracker->motion().duration : 0),
         text.Number(tracker ? tracker->spacing() : 0),
         fmt::format("{}, {}, {}, {}", first_point, points.size() - first_point,
                     first_gain, gains.size() - first_gain)}));
  }
  text.Enable("tracks", !points.empty());
  text.Set("station_count", std::to_string(rests.size()));
  text.Set("stations", Braces(rests));
  text.Set("plan_points", Braces(points));
  text.Set("plan_gains", Braces(gains));
}

void SetSwingUp(const SwingUpLaw& law, CText& text) {
  const SwingTask& task = law.library->task;
  const bool hangs = !law.library->rests.empty();
  text.Enable("righting", !hangs);
  text.Enable("topples", hangs && law.topples);
  text.Set("frequency", text.Number(task.scale.frequency));
  text.Set("x_unit", text.List(task.scale.position));
  text.Set("u_unit", text.List(task.scale.input));
  SetRanges("swing_u", task.bounds, Vector::Zero(task.joints() - 1), text);
  text.Set("endless", Mask(task.joints(), task.endless));
  text.Set("free_joint", std::to_string(task.model.k));
  text.Set("cost_to_go", text.Rows(law.region.cost_to_go()));
  text.Set("catch_level", text.Number(law.region.level()));
  text.Set("patience", text.Number(law.patience));
  text.Set("violent_input", text.Number(kViolentInput));
  text.Set("calming_time", text.Number(kCalmingTime));
  text.Set("hinges", text.List(law.righting.hinges()));
  text.Set("upright_gain", text.Rows(law.righting.gain()));
  SetStations(*law.library, text);
}

}  // namespace

void SetConstants(const Parts& parts, CText& text) {
  const Rig rig = parts.rig != nullptr ? parts.rig->rig : Rig();
  text.Enable("rig", rig.any());
  text.Enable("friction", rig.friction.has_value());
  text.Enable("estimator", rig.bandwidth.has_value());
  text.Enable("integral", rig.time_constant.has_value());
  text.Enable("observer", rig.remembers());
  text.Enable("swing_up", parts.swing_up != nullptr);
  text.Enable("memory", parts.law.period() > 0);
  text.Enable("model", parts.needs_model());
  for (const char* condition : {"righting", "topples", "tracks"})
    text.Enable(condition, false);

  const Limits& limits = parts.experiment.limits;
  text.Set("target", text.List(parts.law.target()));
  text.Set("holding_input", text.List(parts.model.holding_input));
  text.Set("repeats", Mask(parts.joints(), parts.repeating));
  SetRanges("u", limits.inputs, Vector::Zero(parts.joints() - 1), text);
  SetRanges("x", limits.joints, parts.law.target(), text);
  if (parts.rig != nullptr) SetRig(*parts.rig, text);
  if (parts.swing_up != nullptr) SetSwingUp(*parts.swing_up, text);
}

}  // namespace kinshape::exporting
