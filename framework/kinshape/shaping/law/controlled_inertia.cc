#include "kinshape/shaping/law/controlled_inertia.h"

#include <string>
#include <utility>

#include "kinshape/math/linear_algebra.h"

namespace kinshape {
namespace {

class MdFromMc final : public Evaluator {
 public:
  MdFromMc(const System& system, std::unique_ptr<Evaluator> of_mc)
      : system_(system), of_mc_(std::move(of_mc)), own_terms_(system.info()) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (!of_mc_->Evaluate(q, point)) return false;
    if (terms() == &own_terms_) system_.Evaluate(q, own_terms_);
    Matrix inverse = InvertPositive(point.md);
    if (!(inverse(0, 0) > 0)) inverse = InvertBounded(point.md);

    using Square = View<kAny, kAny>;
    const Square inertia(terms()->inertia);
    const Sized<kAny, kAny> carry = Square(inverse) * inertia;
    const Sized<kAny, kAny> carry_back = Transposed(carry);
    Store(inertia * carry, point.md);
    for (int i = 0; i < q.size(); ++i) {
      const Sized<kAny, kAny> half =
          carry_back * (Square(terms()->inertia_gradient[i]) -
                        0.5 * (Square(point.md_gradient[i]) * carry));
      Store(half + Transposed(half), point.md_gradient[i]);
    }
    return point.md.allFinite();
  }

  const Terms* terms() const override {
    return of_mc_->terms() != nullptr ? of_mc_->terms() : &own_terms_;
  }

 private:
  const System& system_;
  std::unique_ptr<Evaluator> of_mc_;
  Terms own_terms_;
};

class ControlledSolution final : public Solution {
 public:
  ControlledSolution(std::shared_ptr<const System> system,
                     std::shared_ptr<const Solution> of_mc)
      : system_(std::move(system)), of_mc_(std::move(of_mc)) {}

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return std::make_unique<MdFromMc>(*system_, of_mc_->MakeEvaluator());
  }
  std::string method() const override { return of_mc_->method(); }

 private:
  std::shared_ptr<const System> system_;
  std::shared_ptr<const Solution> of_mc_;
};

}  // namespace

std::shared_ptr<const Solution> AsMd(const Problem& problem,
                                     const Answer& answer,
                                     std::shared_ptr<const Solution> solution) {
  if (!answer.controlled || answer.arrow()) return solution;
  return std::make_shared<ControlledSolution>(problem.system,
                                              std::move(solution));
}

}  // namespace kinshape
