#include "kinshape/loop/actuators.h"

namespace kinshape {

Actuators::Actuators(const RunSetup& setup, const Vector& holding)
    : inputs_(setup.motors().inputs),
      effects_(setup.effects),
      limits_(setup.limits.OfCommands()),
      lag_(effects_.lag),
      plain_(!effects_.has_gain() && !effects_.has_dead_zone() &&
             !HasDrives(setup.plant.system->info())),
      delay_steps_(setup.stepping.Steps(effects_.delay)),
      held_(holding),
      u_(holding.size()),
      effort_(Vector::Zero(holding.size())) {
  for (int i = 0; i < holding.size(); ++i) {
    // A plant from another file may have narrower limits than the model.
    if (!effects_.plant_scene.empty()) Intersect(limits_[i], inputs_[i].range);
    const std::optional<Drive>& drive = inputs_[i].drive;
    if (!drive) continue;
    const double setpoint = drive->Feedback(setup.initial_q, setup.initial_v);
    held_[i] = drive->integrates ? 0 : setpoint;
    if (drive->integrates) first_setpoints_.push_back(setpoint);
  }
}

void Actuators::Deliver(const Vector& q, const Vector& v,
                        const double* setpoint, double* rate) {
  for (int i = 0; i < u_.size(); ++i) {
    double input = u_[i];
    if (i < effects_.dead_zone.size())
      input -= std::clamp(input, -effects_.dead_zone[i], effects_.dead_zone[i]);
    if (i < effects_.gain.size()) input *= effects_.gain[i];
    effort_[i] = input;
    if (!inputs_[i].drive) continue;
    const Drive& drive = *inputs_[i].drive;
    if (drive.integrates) {
      const Interval& range = drive.setpoint;
      const bool stops =
          input > 0 ? *setpoint >= range.upper : *setpoint <= range.lower;
      *rate++ = stops ? 0 : input;
      input = std::clamp(*setpoint++, range.lower, range.upper);
    }
    const double wanted = input - drive.Feedback(q, v);
    effort_[i] =
        enabled_ ? std::clamp(wanted, drive.effort.lower, drive.effort.upper)
                 : 0;
    saturated_ = saturated_ || (enabled_ && effort_[i] != wanted);
    // A driver that is switched off takes up its joint's motion again.
    if (!enabled_ && drive.integrates) rate[-1] = -100 * wanted;
  }
}

}  // namespace kinshape
