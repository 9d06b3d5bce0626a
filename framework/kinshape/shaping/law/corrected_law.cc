#include <utility>

#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape {
namespace {

class CorrectedController final : public Controller {
 public:
  CorrectedController(const Law& law, const Eigen::MatrixXd& gain)
      : inner_(law.MakeController()), target_(law.target()), gain_(gain) {}

  bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
    if (!inner_->Evaluate(q, v, control)) return false;
    const Eigen::Index n = q.size();
    for (int i = 0; i < control.u.size(); ++i) {
      double sum = 0;
      for (int j = 0; j < n; ++j)
        sum += gain_(i, j) * (q[j] - target_[j]) + gain_(i, n + j) * v[j];
      control.u[i] -= sum;
    }
    return true;
  }
  const Equations* equations() const override { return inner_->equations(); }

 private:
  std::unique_ptr<Controller> inner_;
  Vector target_;
  Eigen::MatrixXd gain_;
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
