#include "kinshape/loop/controller_stage.h"

#include <utility>

#include "kinshape/runtime/runtime_law.h"

namespace kinshape {

ControllerStage::ControllerStage(const RunSetup& setup)
    : setup_(setup),
      controller_(ControllerOf(*setup.law)),
      remembers_(setup.law->period() > 0 || setup.steerable),
      swings_(controller_->mode().has_value()),
      turns_(Vector::Zero(setup.initial_q.size())) {
  const Law& law = *setup.law;
  if (swings_)
    endless_ = EndlessHinges(law.system(), setup.limits, law.target());
  SetTurns(law, TurnsFor(law, setup.initial_q));
}

std::unique_ptr<Controller> ControllerStage::ControllerOf(
    const Law& law) const {
  return setup_.steerable && law.assembled() != nullptr
             ? law.assembled()->MakeSteerableController()
             : law.MakeSimulatedController();
}

bool ControllerStage::Peek(double time, const Vector& q, const Vector& v) {
  const bool valid =
      controller_->Peek(time - updated_at_, q - turns_, v, control_);
  if (const std::optional<Reference> reference = controller_->reference()) {
    target_ =
        reference->q + (target_ - reference_).unaryExpr(&runtime::NearestTurns);
    reference_ = reference->q;
    moving_ = reference->moving;
  }
  return valid;
}

bool ControllerStage::idle() const {
  return remembers_ && controller_->state() != nullptr &&
         controller_->state()->idle != 0;
}

std::string ControllerStage::SetTarget(const Vector& q) {
  return remembers_ ? controller_->SetTarget(q)
                    : "this run was not set up for a live target";
}

Vector ControllerStage::HoldingInput() {
  const Law& law = *setup_.law;
  return controller_->Peek(0, law.target(), Vector::Zero(turns_.size()),
                           control_)
             ? control_.u
             : Vector::Zero(setup_.motors().input_count());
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
  target_ = turns.isZero(0) ? law.target() : Vector(law.target() + turns);
  // The controller must see a position servo's own turn, to command it there.
  for (int i = 0; i < turns.size(); ++i)
    turns_[i] = HasPositionServo(law.system().info(), i) ? 0 : turns[i];
  turned_ = !turns_.isZero(0);
  reference_ = law.target();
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
  std::unique_ptr<Controller> next = ControllerOf(law);
  const Vector turns = TurnsFor(law, q);
  Control after;
  // A law that takes over a moving target acts on the error from that.
  const Vector seen =
      q - turns -
      (controller_->reference() ? Vector(reference_ - law.target())
                                : Vector::Zero(q.size()));
  if (!swings_ && !next->Peek(0, seen, v, after) && matters)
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
