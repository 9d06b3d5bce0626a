// For any M(q) and G(q). It chooses the curves of X and lets w follow, so that
// the domain ends only where the driven joints lose their hold on the free one.
//   Hd = r^inertia_power z_dot' A z_dot / 2 + s (g p)^2 / 2 + Vp + spring(z)
// where z_dot is the velocity across the curves.
#include <cmath>

#include "course.h"
#include "kinshape/shaping/curves.h"

namespace kinshape {
namespace {

// Immutable.
struct WideDesign {
  explicit WideDesign(const Problem& problem)
      : k(problem.system->info().unactuated),
        inertia_power(problem.parameters.at("inertia_power")),
        damping_power(problem.parameters.at("damping_power")),
        softness(problem.parameters.at("softness")),
        course(problem, problem.parameters.at("steepness")),
        curves(SolveAlongFlow(problem, course.Clone(), course.target_schur())) {
    course.MoveTo(problem.target);
    const Vector& g = course.bearing().annihilator;
    const Matrix& inertia = course.terms().inertia;
    const Matrix rest =
        problem.inverse_inertia - course.target_schur() * g * g.transpose();
    const Matrix half = rest.lazyProduct(inertia);
    across = inertia.lazyProduct(half);
    across.row(k).setZero();
    across.col(k).setZero();
  }

  int k;
  double inertia_power;
  double damping_power;
  double softness;
  Course course;
  std::shared_ptr<const Solution> curves;
  Matrix across;  // A, with zeros in row and column k.
};

template <int N>
class WideEvaluator final : public Evaluator {
 public:
  explicit WideEvaluator(const WideDesign& design)
      : design_(design),
        course_(design.course),
        curves_(design.curves->MakeEvaluator()) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (!course_.MoveTo<N>(q) || !curves_->Evaluate(q, point)) return false;
    SetInertia(point);
    SoftenSpring(point);
    point.damping_scale =
        Power(course_.bearing().log_coupling,
              design_.damping_power - 2 * design_.inertia_power);
    return std::isfinite(ViewAs<N, N>(point.md).sum() + point.damping_scale);
  }

 private:
  using Square = Sized<N, N>;

  // W = s g'g + N' A N, where N p is the velocity across the curves.
  void SetInertia(ShapedPoint& point) const {
    const int k = design_.k;
    const Terms& terms = course_.terms();
    const auto g = ViewAs<N, 1>(course_.bearing().annihilator);
    const Square inverse = InvertSized<N>(ViewAs<N, N>(terms.inertia));
    const Square crossing =
        inverse - ViewAs<N, 1>(course_.bearing().y).lazyProduct(inverse.row(k));
    const Square weighted =
        Power(course_.bearing().log_coupling, design_.inertia_power) *
        ViewAs<N, N>(design_.across).lazyProduct(crossing);
    const Square driven = crossing.transpose().lazyProduct(weighted);
    const Square md =
        InvertSized<N>(driven + point.schur * g.lazyProduct(g.transpose()));
    Store(md, point.md);
    for (int i = 0; i < g.size(); ++i) {
      const Course::Bearing<N> slope = course_.Slope<N>(i);
      const Square carried =
          ViewAs<N, N>(terms.inertia_gradient[i]).lazyProduct(inverse);
      const Square crossing_slope =
          -crossing.lazyProduct(carried) - slope.y.lazyProduct(inverse.row(k));
      const Sized<N, 1> free_slope =
          0.5 * point.schur_gradient[i] * g + point.schur * slope.annihilator;
      // dW/dq_i is this plus its transpose.
      const Square half =
          free_slope.lazyProduct(g.transpose()) +
          crossing_slope.transpose().lazyProduct(weighted) +
          0.5 * design_.inertia_power * slope.log_coupling * driven;
      const Square right = half.lazyProduct(md);
      const Square both = md.lazyProduct(right);
      Store(-both - both.transpose(), point.md_gradient[i]);
    }
  }

  // Replaces z by a function of it whose square grows only linearly far out.
  void SoftenSpring(ShapedPoint& point) const {
    for (int i = 0; design_.softness != 0 && i < point.z.size(); ++i) {
      const double bent = design_.softness * point.z[i];
      const double root = std::sqrt(1 + bent * bent);
      const double factor = std::sqrt(2 / (1 + root));
      point.z[i] *= factor;
      point.z_jacobian.row(i) /= factor * root;
    }
  }

  const WideDesign& design_;
  Course course_;
  std::unique_ptr<Evaluator> curves_;
};

class WideSolution final : public Solution {
 public:
  explicit WideSolution(const Problem& problem) : design_(problem) {}

  std::unique_ptr<Evaluator> MakeEvaluator() const override {
    return MakeSized<Evaluator, WideEvaluator>(
        static_cast<int>(design_.across.rows()), design_);
  }
  std::string method() const override { return design_.curves->method(); }

 private:
  WideDesign design_;
};

class WideSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {
        "wide",
        "1.0",
        "for any M and G, with w varying to widen the domain; takes a, b, "
        "schur, or md",
        {{"steepness", 0, "",
          "power of the coupling that divides the curves' slope", Range::kAny,
          0.3},
         {"inertia_power", 0, "",
          "power of the coupling on the inertia across the curves", Range::kAny,
          2},
         {"damping_power", 0, "", "power of the coupling on the damping",
          Range::kAny, 2},
         {"softness", 0, "1/m, 1/rad",
          "the spring on z levels off beyond its inverse", Range::kAny, 0.7}}};
  }

  std::optional<int> rank() const override { return 40; }
  bool widens() const override { return true; }

  Answer answer(const Problem& /*problem*/) const override {
    return {Answer::Inertia::kWhole, Answer::Potential::kParts};
  }

  std::string Obstacle(const Problem& /*problem*/) const override { return ""; }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return std::make_shared<WideSolution>(problem);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::WideSolver())
