#include "kinshape/loop/controller_stage.h"

#include <utility>

#include "kinshape/control/turns.h"

namespace kinshape {

ControllerStage::ControllerStage(const RunSetup& setup)
    : setup_(setup),
      controller_(setup.law->MakeSimulatedController()),
      remembers_(setup.law->period() > 0),
      swings_(controller_->mode().has_value()),
      turns_(Vector::Zero(setup.initial_q.size())) {
  const Law& law = *setup.law;
  if (swings_)
    endless_ = EndlessHinges(law.system(), setup.limits, law.target());
  SetTurns(law, TurnsFor(law, setup.initial_q));
}

Vector ControllerStage::HoldingInput() {
  const Law& law = *setup_.law;
  return controller_->Peek(0, law.target(), Vector::Zero(turns_.size()),
                           control_)
             ? control_.u
             : Vector::Zero(law.system().info().input_count());
}

Vector ControllerStage::TurnsFor(const Law& law, const Vector& q) const {
  const Vector& seams = setup_.effects.seams;
  Vector turns = turns_ + TurnsToTarget(law.system(), setup_.limits, q,
                                        law.target() + turns_, seams);
  // A swing-up chooses a pendulum's turn itself.
  for (int i = 0; swings_ && i < turns.size(); ++i) {
    if (!Wraps(seams, i)) turns[i] = 0;
  }
  return turns;
}

void ControllerStage::SetTurns(const Law& law, const Vector& turns) {
  turns_ = turns;
  turned_ = !turns.isZero(0);
  target_ = turned_ ? Vector(law.target() + turns) : law.target();
  const bool is_model = setup_.plant.system.get() == &law.system();
  equations_ = is_model && !turned_ ? controller_->equations() : nullptr;
}

void ControllerStage::Update(double time, const Vector& q, const Vector& v) {
  controller_->Update(time - std::exchange(updated_at_, time), q - turns_, v);
}

void ControllerStage::FollowTurns(const Vector& q) {
  for (const int hinge : endless_)
    target_[hinge] +=
        runtime::TargetTurns(q[hinge], target_[hinge], -kInfinity, kInfinity);
}

std::optional<double> ControllerStage::SetLaw(const Law& law, double time,
                                              const Vector& q, const Vector& v,
                                              bool matters) {
  // The loop's state has a clock only if the first law had a memory.
  if (law.period() > 0 && !remembers_) return std::nullopt;
  std::unique_ptr<Controller> next = law.MakeSimulatedController();
  const Vector turns = TurnsFor(law, q);
  Control after;
  if (!swings_ && !next->Peek(0, q - turns, v, after) && matters)
    return std::nullopt;
  const bool had_value = Consult(updated_at_, q, v);
  const double before = control_.shaped_energy;
  next->TakeOver(*controller_);
  controller_ = std::move(next);
  SetTurns(law, turns);
  if (!swings_) return had_value ? after.shaped_energy - before : 0;
  FollowTurns(q);
  Update(time, q, v);
  return had_value && Consult(time, q, v) ? control_.shaped_energy - before
                                          : kNaN;
}

}  // namespace kinshape
