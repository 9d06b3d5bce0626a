#include "kinshape/shaping/curves/flow.h"

#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/arrow.h"
#include "kinshape/shaping/curves/curvature.h"

namespace kinshape {
namespace {

template <int N>
class ArrowFlow final : public Flow {
 public:
  ArrowFlow(const Problem& problem, bool constant_md)
      : system_(problem.system),
        k_(system_->info().unactuated),
        constant_md_(constant_md),
        structure_(*system_, problem.target),
        w_(ArrowParts(problem).w),
        terms_(system_->info().joints()),
        curvature_(system_->info().joints()),
        coasting_(system_->info().joints()) {
    const Matrix md = InvertPositive(problem.inverse_inertia);
    scaled_md_ = (1 / md(k_, k_)) * View<N, N>(md);
  }

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<ArrowFlow>(*this);
  }
  bool grows() const override { return structure_.inertia_depends_on[k_]; }

  bool Evaluate(const Vector& q, CharacteristicField& field) override {
    system_->Evaluate(q, terms_);
    inertia_inverse_ = Inverted(View<N, N>(terms_.inertia));
    Sized<N> pull = View<N>(w_);
    field.load = terms_.potential_gradient[k_];
    if (!structure_.free_axis) {
      const Sized<N> annihilator = View<N>(CrossProduct(terms_.input_matrix));
      pull = scaled_md_ * annihilator;
      field.load = Dot(annihilator, View<N>(terms_.potential_gradient));
    }
    const Sized<N> x = inertia_inverse_ * pull;
    field.growth =
        constant_md_ ? 0 : -Dot(x, View<N, N>(terms_.inertia_gradient[k_]) * x);
    Store(x, field.x);
    return true;
  }

  bool Differentiate(const Vector& q, int k, CharacteristicField& here,
                     Changes& changes) override {
    if (!structure_.free_axis) return Flow::Differentiate(q, k, here, changes);
    if (system_->Coast(q, w_, k, coasting_)) {
      TakeCoasting(here, changes);
      return true;
    }
    Evaluate(q, here);
    const View<N> x(here.x);
    const Sized<N> bend = View<N, N>(terms_.inertia_gradient[k]) * x;
    curvature_.Measure(*system_, q, k);
    for (int i = 0; i < x.rows() - 1; ++i) {
      const int j = ActuatedIndex(i, k);
      const Sized<N> change =
          -1 *
          (inertia_inverse_ * (View<N, N>(terms_.inertia_gradient[j]) * x));
      changes[i].growth =
          constant_md_
              ? 0
              : -2 * Dot(bend, change) - Dot(x, curvature_.OfInertia<N>(j) * x);
      changes[i].load = curvature_.OfPotential(j);
      Store(change, changes[i].x);
    }
    return true;
  }

 private:
  // X is the velocity of a machine whose momentum is w.
  void TakeCoasting(CharacteristicField& here, Changes& changes) const {
    const double growth = constant_md_ ? 0 : -1;
    const View<N, N> jacobian(coasting_.velocity_jacobian);
    Store(View<N>(coasting_.velocity), here.x);
    here.growth = growth * coasting_.kinetic_slope;
    here.load = coasting_.potential_slope;
    for (int i = 0; i < jacobian.rows() - 1; ++i) {
      const int j = ActuatedIndex(i, k_);
      Store(ColumnOf(jacobian, j), changes[i].x);
      changes[i].growth = growth * coasting_.kinetic_slope_gradient[j];
      changes[i].load = coasting_.potential_slope_gradient[j];
    }
  }

  std::shared_ptr<const System> system_;
  int k_;
  bool constant_md_;
  Structure structure_;
  Vector w_;
  Sized<N, N> scaled_md_;  // s Md at the target, whose column k is w.
  Sized<N, N> inertia_inverse_;
  Terms terms_;
  Curvature curvature_;
  Coasting coasting_;
};

template <int N>
class GivenFlow final : public Flow {
 public:
  GivenFlow(Problem problem, std::shared_ptr<const Solution> solution,
            bool arrow)
      : problem_(std::move(problem)),
        solution_(std::move(solution)),
        evaluator_(solution_->MakeEvaluator()),
        arrow_(arrow),
        split_(problem_),
        terms_(problem_.system->info().joints()),
        point_(problem_.system->info().joints()) {}

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<GivenFlow>(problem_, solution_, arrow_);
  }
  bool grows() const override { return false; }

  bool Evaluate(const Vector& q, CharacteristicField& field) override {
    if (!evaluator_->Evaluate(q, point_) || (!arrow_ && !IsPositive(point_.md)))
      return false;
    problem_.system->Evaluate(q, terms_);
    const Sized<N> g = UnitAnnihilator<N>(terms_);
    // Md g'. An arrow's Md is its driven part plus w w' / s.
    const View<N> w(split_.w);
    const Sized<N> pull = arrow_ ? View<N, N>(split_.driven_md) * g +
                                       (Dot(w, g) / point_.schur) * w
                                 : View<N, N>(point_.md) * g;
    field.load_unit = 1 / Dot(g, pull);
    Store(field.load_unit * (Inverted(View<N, N>(terms_.inertia)) * pull),
          field.x);
    field.growth = 0;
    field.load = Dot(g, View<N>(terms_.potential_gradient)) * field.load_unit;
    return true;
  }

 private:
  Problem problem_;
  std::shared_ptr<const Solution> solution_;
  std::unique_ptr<Evaluator> evaluator_;
  bool arrow_;
  ArrowParts split_;
  Terms terms_;
  ShapedPoint point_;
};

}  // namespace

bool Flow::Difference(const Vector& q, int j, double step,
                      CharacteristicField& change) {
  CharacteristicField below;
  Vector moved = q;
  moved[j] = q[j] + step;
  if (!Evaluate(moved, change)) return false;
  moved[j] = q[j] - step;
  if (!Evaluate(moved, below)) return false;
  const double per_span = 0.5 / step;
  for (int i = 0; i < q.size(); ++i)
    change.x[i] = (change.x[i] - below.x[i]) * per_span;
  change.growth = (change.growth - below.growth) * per_span;
  change.load = (change.load - below.load) * per_span;
  return true;
}

bool Flow::Differentiate(const Vector& q, int k, CharacteristicField& here,
                         Changes& changes) {
  for (int i = 0; i < q.size() - 1; ++i) {
    if (!Difference(q, ActuatedIndex(i, k), kStep, changes[i])) return false;
  }
  return Evaluate(q, here);
}

std::unique_ptr<Flow> MakeArrowFlow(const Problem& problem, bool constant_md) {
  return MakeSized<Flow, ArrowFlow>(problem.system->info().joints(), problem,
                                    constant_md);
}

std::unique_ptr<Flow> MakeGivenFlow(
    const Problem& problem, const std::shared_ptr<const Solution>& solution,
    bool arrow) {
  return MakeSized<Flow, GivenFlow>(problem.system->info().joints(), problem,
                                    solution, arrow);
}

}  // namespace kinshape
