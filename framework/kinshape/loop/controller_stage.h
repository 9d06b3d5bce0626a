// The loop applies a schedule of plain steps itself, by changing the law, so
// that released scenarios keep their trajectories.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kinshape/loop/setup.h"

namespace kinshape {

// The controller as a stage of the loop, with its clock and its target, which
// is the law's own moved by whole turns. `setup` must outlive it.
class ControllerStage {
 public:
  explicit ControllerStage(const RunSetup& setup);

  // The input that would hold the first target.
  Vector HoldingInput();

  // Lets a controller with a memory take its step.
  void Update(double time, const Vector& q, const Vector& v);
  // Puts the answer at `time` into control(), or returns false outside the
  // domain. It leaves the memory alone.
  bool Consult(double time, const Vector& q, const Vector& v) {
    if (remembers_) return Peek(time, q, v);
    return turned_ ? controller_->Evaluate(q - turns_, v, control_)
                   : controller_->Evaluate(q, v, control_);
  }
  // With a swing-up, moves the target to the turn that the true `q` is near.
  void FollowTurns(const Vector& q);
  void Resume() { controller_->Resume(); }

  // Returns "", or why the target is refused.
  std::string SetTarget(const Vector& q);

  // Returns the jump of Hd, or nullopt if the law is refused: because the state
  // is outside its domain and that `matters`, or because it needs a clock.
  std::optional<double> SetLaw(const Law& law, double time, const Vector& q,
                               const Vector& v, bool matters);

  Control& control() { return control_; }
  const Control& control() const { return control_; }
  const Vector& target() const { return target_; }
  bool moving() const { return moving_; }
  bool remembers() const { return remembers_; }
  double updated_at() const { return updated_at_; }
  std::optional<Mode> mode() const {
    return swings_ ? controller_->mode() : std::nullopt;
  }
  std::string fault() const { return remembers_ ? controller_->fault() : ""; }
  bool idle() const;
  // The equations at the last Consult, or null unless they are the plant's too.
  const Equations* equations() const { return equations_; }

 private:
  bool Peek(double time, const Vector& q, const Vector& v);
  std::unique_ptr<Controller> ControllerOf(const Law& law) const;
  Vector TurnsFor(const Law& law, const Vector& q) const;
  void SetTurns(const Law& law, const Vector& turns);

  const RunSetup& setup_;
  std::unique_ptr<Controller> controller_;
  bool remembers_;
  bool swings_;
  // A swing-up may end on any turn of these hinges, so the target follows it.
  std::vector<int> endless_;
  Vector turns_;
  bool turned_ = false;
  Vector target_;
  Vector reference_;  // The controller's own target, at its last answer.
  bool moving_ = false;
  const Equations* equations_ = nullptr;
  double updated_at_ = 0;
  Control control_;
};

}  // namespace kinshape
