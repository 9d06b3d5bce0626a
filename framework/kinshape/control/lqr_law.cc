#include "kinshape/control/lqr_law.h"

#include <utility>

#include "kinshape/control/runtime.h"

namespace kinshape {
namespace {

class LinearController final : public Controller {
 public:
  LinearController(std::shared_ptr<const Law> law, const Vector& holding_input,
                   const Regulator& regulator)
      : law_(std::move(law)),
        holding_input_(holding_input),
        gain_(regulator.gain.transpose()),
        cost_(regulator.cost_to_go.transpose()),
        state_(cost_.rows()) {}

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    const int size = static_cast<int>(state_.size());
    runtime::Copy(q - law_->target(), state_.data());
    runtime::Copy(v, &state_[q.size()]);
    control.u.resize(holding_input_.size());
    for (int i = 0; i < control.u.size(); ++i)
      control.u[i] =
          holding_input_[i] - runtime::Dot(size, &gain_(0, i), state_.data());
    control.shaped_energy = control.dissipation = control.unmatched_squared = 0;
    for (int i = 0; i < size; ++i)
      control.shaped_energy +=
          state_[i] * runtime::Dot(size, &cost_(0, i), state_.data());
    return true;
  }

 private:
  std::shared_ptr<const Law> law_;
  const Vector& holding_input_;
  // These two are transposed, so that each row is contiguous.
  Eigen::MatrixXd gain_;
  Eigen::MatrixXd cost_;
  Eigen::VectorXd state_;
};

class LqrLaw final : public Law {
 public:
  LqrLaw(std::shared_ptr<const System> system, Linearization model,
         Regulator regulator)
      : system_(std::move(system)),
        model_(std::move(model)),
        regulator_(std::move(regulator)) {}

  const System& system() const override { return *system_; }
  const Vector& target() const override { return model_.target; }
  double design_period() const override { return regulator_.period; }
  std::unique_ptr<Controller> MakeController() const override {
    return std::make_unique<LinearController>(shared_from_this(),
                                              model_.holding_input, regulator_);
  }

 private:
  std::shared_ptr<const System> system_;
  Linearization model_;
  Regulator regulator_;
};

}  // namespace

std::shared_ptr<const Law> MakeLqrLaw(std::shared_ptr<const System> system,
                                      const Linearization& model,
                                      Regulator regulator) {
  regulator.cost_to_go = model.Decoupled(regulator.cost_to_go);
  return std::make_shared<LqrLaw>(std::move(system), model,
                                  std::move(regulator));
}

}  // namespace kinshape
