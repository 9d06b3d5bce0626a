#include "kinshape/control/corrected_law.h"

#include <utility>

#include "kinshape/control/runtime.h"

namespace kinshape {
namespace {

class CorrectedController final : public Controller {
 public:
  CorrectedController(const Law& law, const Eigen::MatrixXd& gain)
      : inner_(law.MakeController()),
        target_(law.target()),
        rows_(gain.transpose()) {}

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    if (!inner_->Evaluate(q, v, control)) return false;
    const Vector offset = q - target_;
    for (int i = 0; i < control.u.size(); ++i)
      control.u[i] -= runtime::Feedback(static_cast<int>(q.size()),
                                        &rows_(0, i), offset.data(), v.data());
    return true;
  }
  const Equations* equations() const override { return inner_->equations(); }

 private:
  std::unique_ptr<Controller> inner_;
  Vector target_;
  Eigen::MatrixXd
      rows_;  // The transposed gain, so that each row is contiguous.
};

class CorrectedLaw final : public Law {
 public:
  CorrectedLaw(std::shared_ptr<const Law> inner, Eigen::MatrixXd gain)
      : inner_(std::move(inner)), gain_(std::move(gain)) {}

  const System& system() const override { return inner_->system(); }
  const Vector& target() const override { return inner_->target(); }
  const ShapingLaw* shaping() const override { return inner_->shaping(); }
  const Eigen::MatrixXd* correction() const override { return &gain_; }
  std::unique_ptr<Controller> MakeController() const override {
    return std::make_unique<CorrectedController>(*inner_, gain_);
  }

 private:
  std::shared_ptr<const Law> inner_;
  Eigen::MatrixXd gain_;
};

}  // namespace

std::shared_ptr<const Law> AddCorrection(std::shared_ptr<const Law> law,
                                         Eigen::MatrixXd gain) {
  return std::make_shared<CorrectedLaw>(std::move(law), std::move(gain));
}

}  // namespace kinshape
