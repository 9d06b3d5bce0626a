#include "kinshape/experiment/own_controller.h"

#include <utility>

#include "kinshape/design/design.h"
#include "kinshape/experiment/experiment.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/runtime/schedule.h"

namespace kinshape {
namespace {

class OwnLaw final : public Law {
 public:
  OwnLaw(OwnController own, std::shared_ptr<const RuntimeLaw> designed,
         bool swings_up)
      : own_(std::move(own)),
        designed_(std::move(designed)),
        swings_up_(swings_up) {}

  const System& system() const override { return designed_->system(); }
  const Vector& target() const override { return designed_->target(); }
  double period() const override { return designed_->input_period(); }
  const Schedule* schedule() const override { return designed_->schedule(); }
  // The loop takes its scales from this, so both are judged by one settling
  // band.
  const Law& local() const override { return designed_->local(); }
  std::unique_ptr<Controller> MakeController() const override {
    return std::make_unique<OwnCaller>(
        std::static_pointer_cast<const OwnLaw>(shared_from_this()));
  }

 private:
  class OwnCaller final : public Controller {
   public:
    explicit OwnCaller(std::shared_ptr<const OwnLaw> law)
        : law_(std::move(law)),
          p_(law_->designed_->parameters()),
          u_(Eigen::Map<const Vector>(p_.machine.holding_input,
                                      p_.machine.inputs)),
          dynamics_(law_->system()) {
      if (Vector net = u_; p_.sharing.on) {
        u_.resize(p_.sharing.motors);
        runtime::Share(p_.machine.inputs, &p_.sharing, net.data(), u_.data());
      }
      host_.schedule = law_->schedule();
      runtime::Reset(&p_, &state_);
    }

    // The loop only probes the law with this, which must not make a step.
    bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
      return Peek(0, q, v, control);
    }

    void Update(double seconds, const Vector& q, const Vector& v) override {
      time_ += seconds;
      if (p_.schedule.on)
        runtime::AdvanceSchedule(&p_.machine, &p_.schedule, &state_, &host_,
                                 seconds);
      // Without tachometers there are only the differences of the readings.
      Vector speed = p_.estimator.on ? Vector::Zero(v.size()) : v;
      for (int i = 0; p_.estimator.on && i < q_.size() && seconds > 0; ++i) {
        const double moved = q[i] - q_[i];
        speed[i] =
            (moved -
             (p_.angles.declared[i] ? runtime::NearestTurns(moved) : 0)) /
            seconds;
      }
      q_ = q;
      u_ = law_->own_.input(time_, q, speed);
    }

    bool Peek(double seconds, const Vector& /*q*/, const Vector& /*v*/,
              Control& control) override {
      ahead_ = seconds;
      control.u = u_;
      control.shaped_energy = kNaN;
      return true;
    }

    std::optional<Reference> reference() const override {
      if (law_->schedule() == nullptr) return std::nullopt;
      const runtime::TrackerParameters* move =
          runtime::Playing(&state_, &host_);
      runtime::PlannedState planned;
      runtime::LookUpBase(&p_.machine, move, &state_, ahead_, &planned);
      using At = Eigen::Map<const Vector>;
      return Reference{At(state_.reference.goal, p_.machine.joints),
                       At(planned.q, p_.machine.joints), move != nullptr};
    }

    // The machine counts as held while its pendulums are near their targets.
    std::optional<Mode> mode() const override {
      constexpr double kNear = 0.3;  // In radians.
      if (!law_->swings_up_) return std::nullopt;
      const std::optional<Reference> moved = reference();
      const Vector& wanted = moved ? moved->q : law_->target();
      for (int i = 0; i < q_.size(); ++i) {
        if (p_.angles.any_turn[i] &&
            std::cos(q_[i] - wanted[i]) < std::cos(kNear))
          return Mode::kSwinging;
      }
      return Mode::kHolding;
    }

   private:
    std::shared_ptr<const OwnLaw> law_;
    const runtime::Parameters& p_;
    Vector u_;
    Dynamics dynamics_;
    // Of the run-time controller, only the schedule is run.
    mutable runtime::Host host_{dynamics_};
    runtime::controller_state state_{};
    Vector q_;  // The last reading.
    double time_ = 0;
    double ahead_ = 0;
  };

  OwnController own_;
  std::shared_ptr<const RuntimeLaw> designed_;
  bool swings_up_;
};

}  // namespace

void UseOwnController(const OwnController& controller, const Registry& registry,
                      Experiment& experiment) {
  std::erase_if(experiment.findings, [](const Finding& finding) {
    return finding.check == Check::kStart;
  });

  if (const Finding* failure = FirstFailure(experiment.findings)) {
    if (failure->check == Check::kScene) return;
    const ControllerDesign idle =
        BuildIdleController(experiment.ProblemFor(registry));
    experiment.clocked_law = idle.clocked_law;
    experiment.findings = idle.findings;
    if (!experiment.valid()) return;
  }
  experiment.laws = {
      std::make_shared<OwnLaw>(controller, experiment.clocked_law,
                               experiment.scenario.swing_up.has_value())};
  experiment.own_controller = controller.name;
  Stepping& stepping = experiment.scenario.simulation;
  stepping.control_period = stepping.InputPeriod();
  stepping.integrator = Integrator::kRk4;
  experiment.warnings.push_back(
      "the controller is the function '" + controller.name +
      "', so the scenario file alone does not repeat this");
}

}  // namespace kinshape
