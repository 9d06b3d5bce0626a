// The solver for any M(q) and G(q). It chooses the curves of X and derives w
// from them, so that the domain ends only where the coupling r between the
// driven joints and the free one vanishes.
#include <cmath>

#include "kinshape/shaping/curves.h"
#include "kinshape/symbolic/design_terms.h"
#include "wide_flow.h"

namespace kinshape {
namespace {

// Hd = r^inertia_power z_dot' A z_dot / 2 + s (g p)^2 / 2 + Vp + spring(z),
// where z_dot is the velocity across the curves.
template <int N>
struct WideSolution final : Solution {
  explicit WideSolution(const Problem& problem)
      : k(problem.system->info().unactuated),
        inertia_power(problem.parameters.at("inertia_power")),
        damping_power(problem.parameters.at("damping_power")),
        softness(problem.parameters.at("softness")),
        flow(problem, problem.parameters.at("steepness")),
        curves(SolveAlongFlow(problem, flow.Clone(), flow.target_schur())) {
    const Sized<N>& g = flow.annihilator();
    const View<N, N> inertia(flow.terms().inertia);
    across = inertia *
             (View<N, N>(problem.inverse_inertia) -
              flow.target_schur() * g * Transposed(g)) *
             inertia;
    for (int i = 0; i < g.rows(); ++i) across(i, k) = across(k, i) = 0;
  }

  std::unique_ptr<Evaluator> MakeEvaluator() const override;
  std::string method() const override { return curves->method(); }

  int k;
  double inertia_power;
  double damping_power;
  double softness;
  WideFlow<N> flow;  // Evaluated at the target.
  std::shared_ptr<const Solution> curves;
  Sized<N, N> across;  // A, with zeros in row and column k.
};

template <int N>
class WideEvaluator final : public Evaluator {
 public:
  explicit WideEvaluator(const WideSolution<N>& design)
      : design_(design),
        flow_(design.flow),
        curves_(design.curves->MakeEvaluator()) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (!flow_.MoveTo(q) || !curves_->Evaluate(q, point)) return false;
    SetInertia(point);
    SoftenSpring(point);
    point.damping_scale = Power(
        flow_.coupling(), design_.damping_power - 2 * design_.inertia_power);
    const View<N, N> md(point.md);
    double total = point.damping_scale;
    for (int i = 0; i < md.rows() * md.cols(); ++i) total += md[i];
    return std::isfinite(total);
  }

  const Terms* terms() const override { return &flow_.terms(); }

 private:
  using Square = Sized<N, N>;

  // W = s g'g + N' A N, where N p is the velocity across the curves.
  KINSHAPE_INNER_LOOP void SetInertia(ShapedPoint& point) const {
    const Terms& terms = flow_.terms();
    const Sized<N>& g = flow_.annihilator();
    const Square inverse = Inverted(View<N, N>(terms.inertia));
    const Sized<1, N> free_row = Transposed(ColumnOf(inverse, design_.k));
    const Square crossing = inverse - flow_.y() * free_row;
    const Square weighted = Power(flow_.coupling(), design_.inertia_power) *
                            (design_.across * crossing);
    const Square driven = Transposed(crossing) * weighted;
    const Square md = Inverted(driven + point.schur * g * Transposed(g));
    Store(md, point.md);
    // dMd/dq_i = -Md (dW/dq_i) Md. The factors common to all i come first.
    const Square pulled = Transposed(weighted * md);
    const Square driven_pulled = md * driven;
    const Square carried = inverse * md;
    const Sized<1, N> free_carried = free_row * md;
    const Sized<1, N> free_md = Transposed(md * g);
    const Square bent = driven_pulled * md;
    for (int i = 0; i < g.rows(); ++i) {
      const typename WideFlow<N>::Slope slope = flow_.SlopeBy(i);
      const Sized<N> free_slope =
          0.5 * point.schur_gradient[i] * g + point.schur * slope.annihilator;
      const Square half =
          driven_pulled * (View<N, N>(terms.inertia_gradient[i]) * carried) +
          (pulled * slope.y) * free_carried - (md * free_slope) * free_md -
          0.5 * design_.inertia_power * slope.log_coupling * bent;
      Store(half + Transposed(half), point.md_gradient[i]);
    }
  }

  // Replaces z^2 / 2 by (sqrt(1 + c^2 z^2) - 1) / c^2, where c = softness, so
  // that the spring's force levels off.
  void SoftenSpring(ShapedPoint& point) const {
    for (int i = 0; design_.softness != 0 && i < point.z.size(); ++i) {
      const double bent = design_.softness * point.z[i];
      const double root = std::sqrt(1 + bent * bent);
      const double factor = std::sqrt(2 / (1 + root));
      point.z[i] *= factor;
      for (int j = 0; j < point.z_jacobian.cols(); ++j)
        point.z_jacobian(i, j) /= factor * root;
    }
  }

  const WideSolution<N>& design_;
  WideFlow<N> flow_;
  std::unique_ptr<Evaluator> curves_;
};

template <int N>
std::unique_ptr<Evaluator> WideSolution<N>::MakeEvaluator() const {
  return std::make_unique<WideEvaluator<N>>(*this);
}

// The same design as formulas. docs/method.md lists them.
void Describe(const Problem& problem, symbolic::ShapeTerms& shape) {
  using symbolic::Term;
  using symbolic::TermMatrix;
  const auto parameter = [&](const char* name) {
    return problem.parameters.at(name);
  };
  const auto at_target = [&](const auto& terms) {
    return Substitute(terms, shape.at_target);
  };
  const TermMatrix& driven = shape.driven;
  const TermMatrix momentum = shape.inertia * shape.annihilator;
  const TermMatrix m = driven.Transposed() * momentum;
  const TermMatrix turn =
      Inverse(driven.Transposed() * at_target(shape.inertia) * driven) * m;
  const Term norm = Dot(m, turn);
  TermMatrix y = at_target(shape.direction);
  Term r = norm.Number(1);
  if (ValueAt(at_target(norm)).value >
      kLeastCoupling *
          ValueAt(at_target(Dot(momentum, shape.annihilator))).value) {
    r = shape.name("r", m.rows() == 1 ? m(0) / at_target(m(0))
                                      : Sqrt(norm / at_target(norm)));
    const TermMatrix steady = driven.Transposed() * y;
    const Term shift = Dot(at_target(momentum) - momentum, y) / norm;
    y = y - driven * steady +
        driven * (Power(r, -parameter("steepness")) * (steady + shift * turn));
  }
  shape.direction = y;
  shape.section_schur = at_target(shape.section_schur);
  shape.across_inertia =
      Power(r, parameter("inertia_power")) * at_target(shape.across_inertia);
  shape.damping_scale =
      Power(r, parameter("damping_power") - 2 * parameter("inertia_power"));
  shape.stretch = shape.stretch.Map([&](Term z) {
    const Term bent = parameter("softness") * z;
    return z * Sqrt(2 / (1 + Sqrt(1 + bent * bent)));
  });
}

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
          "the spring on z levels off beyond its inverse", Range::kAny, 0.7}},
        {"m = (M g^T)_driven", "d = (M^*_driven)^-1 m",
         "r^2 = m · d / (m^* · d^*)",
         ("Y_driven = r^-steepness (Y^*_driven + "
          "d (g^* M^* - g M) Y^* / (m · d))"),
         "Y_free = 1", "Y = (g M Y) X", "eta = (v - Y v_free)_driven",
         "p^T M_d^-1 p = r^inertia_power eta^T A^* eta + s (g p)^2",
         "zeta_i = z_i ((1 + (1 + (softness · z_i)^2)^½) / 2)^-½",
         "V_d = V_p + ½ zeta^T K_p zeta",
         "rho = r^damping_power / (r^inertia_power)^2"}};
  }

  std::optional<int> rank() const override { return 40; }
  bool widens() const override { return true; }

  Answer answer(const Problem& /*problem*/) const override {
    return {.inertia = Answer::Inertia::kWhole, .describe = Describe};
  }

  std::string Obstacle(const Problem& /*problem*/) const override { return ""; }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return MakeSized<Solution, WideSolution>(problem.system->info().joints(),
                                             problem);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::WideSolver())
