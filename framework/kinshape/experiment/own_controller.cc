#include "kinshape/experiment/own_controller.h"

#include <utility>

#include "kinshape/control/reference/schedule.h"
#include "kinshape/control/runtime_law.h"
#include "kinshape/experiment/design.h"
#include "kinshape/experiment/experiment.h"

namespace kinshape {
namespace {

class OwnLaw final : public Law {
 public:
  OwnLaw(OwnController own, std::shared_ptr<const RuntimeLaw> designed)
      : own_(std::move(own)), designed_(std::move(designed)) {}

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
                                      p_.machine.inputs)) {}

    // The loop only probes the law with this, which must not make a step.
    bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
      return Peek(0, q, v, control);
    }

    void Update(double seconds, const Vector& q, const Vector& v) override {
      time_ += seconds;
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
      Reference now{law_->target(), law_->target()};
      for (const runtime::LegParameters& leg : law_->schedule()->legs) {
        const double since = time_ + ahead_ - leg.time;
        if (since < -1e-9) break;
        const Motion* move = leg.move < 0
                                 ? nullptr
                                 : &law_->schedule()->moves[leg.move].motion();
        now.moving = move != nullptr && since < move->duration;
        now.goal = Eigen::Map<const Vector>(leg.target, p_.machine.joints);
        now.q = now.moving ? move->At(since).q : now.goal;
      }
      return now;
    }

    // The machine counts as held while its pendulums are near their targets.
    std::optional<Mode> mode() const override {
      if (!p_.swing_up.on) return std::nullopt;
      const std::optional<Reference> moved = reference();
      const Vector& wanted = moved ? moved->q : law_->target();
      for (int i = 0; i < q_.size(); ++i) {
        if (p_.angles.any_turn[i] &&
            std::cos(q_[i] - wanted[i]) < std::cos(0.3))
          return Mode::kSwinging;
      }
      return Mode::kHolding;
    }

   private:
    std::shared_ptr<const OwnLaw> law_;
    const runtime::Parameters& p_;
    Vector u_;
    Vector q_;  // The last reading.
    double time_ = 0;
    double ahead_ = 0;
  };

  OwnController own_;
  std::shared_ptr<const RuntimeLaw> designed_;
};

}  // namespace

void UseOwnController(const OwnController& controller, Experiment& experiment) {
  std::erase_if(experiment.findings, [](const Finding& finding) {
    return finding.check == Check::kStart;
  });
  if (!experiment.valid()) return;
  experiment.laws = {std::make_shared<OwnLaw>(
      controller, LawWithSchedule(experiment.scenario, experiment))};
  experiment.own_controller = controller.name;
  Stepping& stepping = experiment.scenario.simulation;
  stepping.control_period = stepping.InputPeriod();
  stepping.integrator = Integrator::kRk4;
  experiment.warnings.push_back(
      "the controller is the function '" + controller.name +
      "', so the scenario file alone does not repeat this");
}

}  // namespace kinshape
