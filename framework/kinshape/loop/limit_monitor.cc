#include "kinshape/loop/limit_monitor.h"

#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace kinshape {

LimitMonitor::LimitMonitor(const Machine& plant)
    : system_(plant.WithMotors().get()),
      outputs_(system_->info().outputs),
      output_values_(outputs_.size()) {
  const std::vector<Coordinate>& own = system_->info().coordinates;
  const Reduction* reduction = plant.scene ? plant.scene->reduction() : nullptr;
  const auto n = std::ssize(own);
  const auto watch = [&](const std::vector<Coordinate>& joints,
                         const Matrix& spread) {
    for (int i = 0; i < std::ssize(joints); ++i) {
      const std::string& name =
          reduction != nullptr ? joints[i].name : own[i].name;
      if (joints[i].speed_limit < kInfinity)
        speeds_.push_back({name, spread.row(i), joints[i].speed_limit});
    }
  };
  if (reduction != nullptr)
    watch(plant.scene->info().coordinates, reduction->spread);
  if (reduction == nullptr && plant.scene && plant.scene->info().joints() == n)
    watch(plant.scene->info().coordinates, Matrix::Identity(n, n));
  if (speeds_.empty()) watch(own, Matrix::Identity(n, n));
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
  for (Speed& speed : speeds_) {
    if (!(std::abs(speed.shares.dot(sample.v)) > speed.limit)) continue;
    warn(fmt::format(
        "'{}' passed its velocity limit of {:g}, which only plans keep to",
        speed.name, speed.limit));
    speed.limit = kInfinity;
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
