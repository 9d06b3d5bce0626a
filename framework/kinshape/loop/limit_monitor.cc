#include "kinshape/loop/limit_monitor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace kinshape {

LimitMonitor::LimitMonitor(const Machine& plant)
    : system_(plant.system.get()),
      scene_(plant.scene.get()),
      outputs_(system_->info().outputs),
      output_values_(outputs_.size()) {
  if (plant.scene && (plant.unreduced_system ||
                      plant.scene->info().joints() == system_->info().joints()))
    speed_limits_ = plant.scene->speed_limits();
  if (!speed_limits_.empty()) return;
  scene_ = nullptr;
  for (const Coordinate& joint : system_->info().coordinates)
    speed_limits_.push_back(joint.speed_limit);
  if (std::ranges::min(speed_limits_) == kInfinity) speed_limits_.clear();
}

void LimitMonitor::ObserveFooting(double time, const Footing& footing,
                                  std::vector<std::string>& warnings) {
  const auto warn = [&](const std::string& foot, const char* event,
                        bool& warned) {
    if (foot.empty() || std::exchange(warned, true)) return;
    warnings.push_back(fmt::format(
        "at t = {:g} s {} {}, which is outside the controller's model", time,
        foot, event));
  };
  warn(footing.slips, "slipped", has_slipped_);
  warn(footing.lifts, "lifted off the floor", has_lifted_);
}

void LimitMonitor::Observe(const Sample& sample, const std::string& obstruction,
                           std::vector<std::string>& warnings) {
  const auto warn = [&](const std::string& event) {
    warnings.push_back(fmt::format("at t = {:g} s {}", sample.time, event));
  };
  if (!obstruction.empty() && !std::exchange(was_obstructed_, true))
    warn("the machine met " + obstruction +
         ", which is outside the controller's model");
  for (int i = 0; i < std::ssize(speed_limits_); ++i) {
    const Reduction* reduction =
        scene_ != nullptr ? scene_->reduction() : nullptr;
    const double speed = reduction != nullptr
                             ? reduction->spread.row(i).dot(sample.v)
                             : sample.v[i];
    if (!(std::abs(speed) > speed_limits_[i])) continue;
    warn(fmt::format(
        "'{}' passed {} velocity limit of {:g}, which only "
        "plans keep to",
        (reduction != nullptr ? scene_->info() : system_->info())
            .coordinates[i]
            .name,
        scene_ != nullptr ? "the URDF's" : "its", speed_limits_[i]));
    speed_limits_[i] = kInfinity;
  }
  if (outputs_.empty()) return;
  system_->Outputs(sample.q, sample.v, sample.effort, output_values_.data());
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    if (!(output_values_[i] < outputs_[i].minimum)) continue;
    warn(fmt::format("{} ({} is {:.4g} {})", outputs_[i].warning,
                     outputs_[i].name, output_values_[i], outputs_[i].unit));
    outputs_[i].minimum = -kInfinity;
  }
}

}  // namespace kinshape
