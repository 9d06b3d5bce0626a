#include "kinshape/symbolic/design_terms.h"

#include <algorithm>
#include <bit>
#include <map>

#include <fmt/format.h>

#include "kinshape/model/mechanics.h"
#include "kinshape/model/turns.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/names.h"
#include "kinshape/symbolic/closed_form.h"

namespace kinshape::symbolic {
namespace {

// A sum of products a(z) b(t), as the map from the node of each a to its b.
using Separated = std::map<int, Term>;

void AddTo(Separated& sum, Term across, Term along) {
  if (along.Is(0)) return;
  const auto [entry, fresh] = sum.try_emplace(across.id, along);
  if (!fresh) entry->second = entry->second + along;
}

// Sums, products and the addition theorems separate a term, or nothing does.
Separated Separate(Term term, Term t) {
  using enum Op;
  constexpr std::size_t kMostProducts = 24;
  const Term one = t.Number(1);
  if ((term.variables() & ~t.variables()) == 0) return {{one.id, term}};
  if (!term.DependsOn(t)) return {{term.id, one}};
  const Op op = term.node().op;
  const auto node = [&](int id) { return Term{t.graph, id}; };
  const Separated left = Separate(term.left(), t);
  const Separated right =
      term.left().id == term.right().id ? left : Separate(term.right(), t);
  Separated sum;
  bool separates = true;
  if (op == kAdd || op == kSubtract || op == kNegate) {
    if (op != kNegate) sum = left;
    for (const auto& [a, b] : right) AddTo(sum, node(a), op == kAdd ? b : -b);
  } else if (op == kMultiply || (op == kDivide && right.size() == 1)) {
    for (const auto& [a, b] : left) {
      for (const auto& [c, d] : right)
        AddTo(sum, Apply(op, node(a), node(c)), Apply(op, b, d));
    }
  } else {
    Term across = t.Number(0);
    Term along = across;
    for (const auto& [a, b] : left) {
      if (a == one.id) along = b;
      if (a != one.id) across = across + node(a) * b;
    }
    separates = (op == kSin || op == kCos) && !across.DependsOn(t);
    AddTo(sum, Sin(across), op == kSin ? Cos(along) : -Sin(along));
    AddTo(sum, Cos(across), op == kSin ? Sin(along) : Cos(along));
  }
  if (!separates || sum.size() > kMostProducts)
    throw OutOfScope(
        "the force on the free joint is no polynomial or sum of sinusoids in "
        "the other coordinates");
  return sum;
}

std::uint64_t VariablesOf(const TermMatrix& matrix) {
  std::uint64_t variables = 0;
  for (const Term entry : matrix.entries()) variables |= entry.variables();
  return variables;
}

// The one coordinate among the variables, or k if there is none.
int ShapeCoordinate(const SystemInfo& info, std::uint64_t variables,
                    bool typed) {
  std::vector<int> found;
  for (; variables != 0; variables &= variables - 1)
    found.push_back(std::countr_zero(variables));
  if (found.size() > 1)
    throw OutOfScope(fmt::format("{} depend on {}, and not on one coordinate",
                                 typed ? "M, G and Md" : "M and G",
                                 QuotedNames(info.coordinates, found)));
  return found.empty() ? info.unactuated : found[0];
}

class Derivation {
 public:
  Derivation(const ShapingLaw& law, const ModelTerms& model)
      : law_(law),
        problem_(law.problem()),
        info_(law.system().info()),
        n_(info_.joints()),
        k_(info_.unactuated),
        graph_(*model.potential.graph),
        md_(problem_.typed ? TypedMd(problem_, model) : Inverse(TargetW())),
        design_{model, ShapeCoordinate(info_,
                                       VariablesOf(model.inertia) |
                                           VariablesOf(model.input_matrix) |
                                           VariablesOf(md_),
                                       problem_.typed.has_value())},
        t_(model.q(design_.t)),
        origin_(law.target()[design_.t]),
        z_(n_ - 1, 1, [&](int i, int) { return Variable(n_ + i); }) {
    design_.foot = t_.Number(origin_);
    if (design_.t != k_) {
      design_.foot_axis = design_.t < k_ ? design_.t : design_.t - 1;
      design_.foot = design_.foot + z_(design_.foot_axis);
    }
    if (graph_.folding() == Graph::Folding::kAll)
      closed_.emplace(t_, info_.coordinates[design_.t].is_hinge(), origin_);
  }

  DesignTerms Derive() {
    // A pendulum is not followed beyond a turn. Anything else is followed until
    // the steps of the integrals run out.
    constexpr double kFarReach = 1e3;
    design_.axes = z_.entries();
    design_.axes.push_back(t_);
    design_.w = {n_, 1, [&](int i, int) { return Variable(2 * n_ + i); }};
    design_.integration = {origin_,
                           IsPendulum(law_.system(), law_.target(), design_.t)
                               ? kFullTurn
                               : kFarReach};
    ChooseShape();
    FollowCurves();
    SolvePotential(SolveKinetic());
    AddInertia();
    AddLaw(law_, frame_, design_);
    return design_;
  }

 private:
  Term Variable(int index) { return {&graph_, graph_.Variable(index)}; }
  TermMatrix Numbers(const Eigen::MatrixXd& numbers) {
    return {graph_, numbers};
  }
  TermMatrix TargetW() {
    const Matrix& w = problem_.inverse_inertia;
    return Numbers(0.5 * (w + w.transpose()));
  }
  Term AtFoot(Term term) const {
    return Substitute(term, {{t_, design_.foot}});
  }

  // Replaces the largest parts in t alone that have a short form.
  Term Shortened(Term term) {
    const Op op = term.node().op;
    if (!closed_ || op <= Op::kVariable || op == Op::kIntegral ||
        std::ranges::any_of(design_.names, [&](const NamedTerm& named) {
          return named.term.id == term.id;
        }))
      return term;
    if (const auto found = shortened_.find(term.id); found != shortened_.end())
      return found->second;
    std::optional<Term> form;
    if (term.variables() == t_.variables()) form = closed_->Rational(term);
    if (!form)
      form = Apply(op, Shortened(term.left()), Shortened(term.right()));
    return shortened_[term.id] = *form;
  }

  Term Name(const std::string& name, Term term) {
    // Of two names for one term, the later says more.
    const auto same =
        std::ranges::find(design_.names, term.id,
                          [](const NamedTerm& named) { return named.term.id; });
    const Op op = term.node().op;
    const bool trivial = term.variables() == 0 || op == Op::kVariable ||
                         (op > Op::kIntegral && term.left().id == t_.id);
    if (same != design_.names.end()) {
      same->name = name;
    } else if (!trivial) {
      design_.names.push_back({name, term});
    }
    return term;
  }

  TermMatrix NameEntries(const std::string& name, const TermMatrix& matrix) {
    const bool symmetric = matrix.columns() > 1;
    return {
        matrix.rows(), matrix.columns(), [&](int i, int j) {
          const Term entry = Shortened(
              symmetric ? matrix(std::max(i, j), std::min(i, j)) : matrix(i));
          if (symmetric && i < j) return entry;
          return Name(matrix.rows() == 1 ? name
                      : symmetric ? fmt::format("{}_{}{}", name, j + 1, i + 1)
                                  : fmt::format("{}_{}", name, i + 1),
                      entry);
        }};
  }

  // The integral of weight * term from the origin to t.
  Term Integrate(Term weight, Term term) {
    term = Shortened(term);
    std::vector<Term> known = Mapped(design_.names, &NamedTerm::term);
    std::erase_if(
        known, [&](Term part) { return part.variables() != t_.variables(); });
    if (const std::optional<Term> form =
            closed_ ? closed_->Integral(weight, term, known) : std::nullopt)
      return *form;
    return {&graph_, graph_.Integral((weight * term).id, origin_, t_.id)};
  }

  void ChooseShape() {
    const TermMatrix& inertia = design_.model.inertia;
    const TermMatrix& inputs = design_.model.input_matrix;
    TermMatrix g = Numbers(Vector::Unit(n_, k_));
    if (!Dot(inputs.Transposed() * g, inputs.Transposed() * g).Is(0)) {
      g = CrossProduct(inputs);
      g = NameEntries("g", g / Sqrt(Dot(g, g)));
    }
    ShapeTerms& shape = frame_.shape = {
        inertia,
        g,
        Numbers(Selection(info_.DrivenJoints(), n_).transpose()),
        {{t_, t_.Number(origin_)}},
        [this](const std::string& name, Term term) {
          return Name(name, Shortened(term));
        }};
    const TermMatrix x = Adjugate(inertia) * (md_ * g);
    const TermMatrix w = problem_.typed ? Inverse(md_) : TargetW();
    const TermMatrix momenta = inertia * shape.driven;
    shape.direction = {n_, 1, [&](int i, int) {
                         return i == k_ ? t_.Number(1) : x(i) / x(k_);
                       }};
    shape.section_schur = 1 / Dot(g, md_ * g);
    shape.across_inertia = momenta.Transposed() *
                           (w - shape.section_schur * (g * g.Transposed())) *
                           momenta;
    shape.damping_scale = t_.Number(1);
    shape.stretch = z_;
    const auto describe = law_.answer().describe;
    if (describe != nullptr) describe(problem_, shape);
    frame_.flat = describe == nullptr && problem_.schur_formula.empty() &&
                  VariablesOf(SideBySide(inertia, md_)) == 0;
  }

  // Expresses q by the axes, and splits velocities across and along the curves.
  void FollowCurves() {
    ShapeTerms& shape = frame_.shape;
    const TermMatrix& y = shape.direction = NameEntries("Y", shape.direction);
    const TermMatrix momentum = shape.inertia * shape.annihilator;
    frame_.mu = Name("mu", Shortened(Dot(momentum, y)));
    design_.coupling = shape.driven.Transposed() * momentum;
    frame_.across =
        shape.driven - y * design_.coupling.Transposed() / frame_.mu;
    frame_.to_eta = shape.driven.Transposed() *
                    (Numbers(Matrix::Identity(n_, n_)) -
                     y * Numbers(Vector::Unit(n_, k_).transpose()));
    if (!(std::abs(ValueAt(y(design_.t), law_.target()).value) > 1e-9))
      throw OutOfScope(fmt::format(
          "the characteristic curves do not move '{}', on which M depends",
          info_.coordinates[design_.t].name));
    const TermMatrix on_section = Numbers(law_.target()) + shape.driven * z_;
    design_.q = {n_, 1, [&](int i, int) {
                   if (i == design_.t) return t_;
                   const Term shift =
                       Name(fmt::format("Z_{}", i + 1),
                            Integrate(t_.Number(1), y(i) / y(design_.t)));
                   return (on_section(i) - AtFoot(shift)) + shift;
                 }};
    const TermMatrix& inputs = design_.model.input_matrix;
    design_.integration.guards = {1 / frame_.mu,
                                  1 / y(design_.t),
                                  Log(shape.damping_scale),
                                  1 / Determinant(inputs.Transposed() * inputs),
                                  Positivity(shape.inertia),
                                  Positivity(shape.across_inertia)};
  }

  // Finds s = phi(z) sigma(t) / sigma(foot). Returns its factors in z and in t.
  std::pair<Term, Term> SolveKinetic() {
    const ShapeTerms& shape = frame_.shape;
    const TermMatrix& y = shape.direction;
    const TermMatrix& g = shape.annihilator;
    const Term rate =
        -(g(design_.t) * Dot(y, Derivative(shape.inertia, t_) * y) /
          y(design_.t)) -
        2 * Dot(Derivative(g, t_), shape.inertia * y);
    const Term growth = Name("f", Shortened(rate)) / frame_.mu;
    // A typed Md meets the kinetic equation only to rounding, so a proof needs
    // the integral even there.
    const bool known = frame_.flat || (closed_ && problem_.typed);
    const Term sigma =
        Name("sigma", known ? Shortened(shape.section_schur)
                            : Exp(Integrate(t_.Number(1), growth)));
    Term phi = AtFoot(shape.section_schur);
    if (!problem_.schur_formula.empty()) {
      Replacements to_z;
      for (int i = 0; i < n_ - 1; ++i) to_z.emplace_back(Variable(i), z_(i));
      const Symbols symbols = Symbols::OfSection(n_ - 1, problem_.constants);
      phi = Substitute(
          {&graph_, ReadFormula(problem_.schur_formula, symbols, graph_)},
          to_z);
    }
    const Term factor = known ? t_.Number(1) : phi / AtFoot(sigma);
    frame_.schur = Name("s", factor * sigma);
    design_.guards.push_back(Sqrt(frame_.schur));
    return {factor, sigma};
  }

  void SolvePotential(const std::pair<Term, Term>& schur_factors) {
    const auto& [factor, sigma] = schur_factors;
    const ShapeTerms& shape = frame_.shape;
    const ModelTerms& model = design_.model;
    Replacements on_curve;
    Replacements on_section;
    Replacements at_target;
    Term load = t_.Number(0);
    for (int i = 0; i < n_; ++i) {
      load =
          load + shape.annihilator(i) * Derivative(model.potential, model.q(i));
      on_curve.emplace_back(model.q(i), design_.q(i));
      on_section.emplace_back(model.q(i),
                              law_.target()[i] + (shape.driven * z_)(i));
      at_target.emplace_back(model.q(i), t_.Number(law_.target()[i]));
    }
    const Separated parts = Separate(Substitute(load, on_curve), t_);
    Term sum = t_.Number(0);
    for (int count = 0; const auto& [across, along] : parts) {
      const Term integral = Name(
          parts.size() == 1 ? "P" : fmt::format("P_{}", ++count),
          Integrate(sigma, frame_.mu * along / shape.direction(design_.t)));
      sum = sum + Term{&graph_, across} * (integral - AtFoot(integral));
    }
    // A Vd that is typed whole gives the spring by its values on the section.
    Term spring = 0.5 * Dot(shape.stretch, Numbers(law_.kp()) * shape.stretch);
    if (problem_.typed && problem_.typed->vd) {
      const Term typed = ReadMatrix(graph_, {*problem_.typed->vd}, 1, info_,
                                    problem_.constants)(0);
      spring = Substitute(typed, on_section) - Substitute(typed, at_target);
    }
    design_.vd = Name("V_p", factor * sum) + spring;
  }

  // Md = w w' / s + B, where B = M C inverse(A) C' M is the driven part.
  void AddInertia() {
    const ShapeTerms& shape = frame_.shape;
    design_.damping_scale = shape.damping_scale;
    design_.md = md_;
    if (frame_.flat || problem_.typed) return;
    const TermMatrix w =
        NameEntries("w", shape.inertia * shape.direction / frame_.mu);
    const TermMatrix momenta =
        shape.inertia * shape.driven - w * design_.coupling.Transposed();
    const TermMatrix driven = NameEntries(
        "B", momenta * Inverse(shape.across_inertia) * momenta.Transposed());
    design_.md = driven + w * w.Transposed() / frame_.schur;
  }

  const ShapingLaw& law_;
  const Problem& problem_;
  const SystemInfo& info_;
  int n_;
  int k_;
  Graph& graph_;
  TermMatrix md_;  // As it was typed, or else as it is at the target.
  DesignTerms design_;
  Term t_;
  double origin_;
  TermMatrix z_;
  Frame frame_;
  std::optional<ClosedForms> closed_;
  std::map<int, Term> shortened_;
};

}  // namespace

TermMatrix TypedMd(const Problem& problem, const ModelTerms& model) {
  const TypedDesign& typed = *problem.typed;
  const TermMatrix matrix =
      Symmetric(ReadMatrix(*model.potential.graph, typed.md, model.q.rows(),
                           problem.system->info(), problem.constants));
  if (typed.controlled) return model.inertia * Inverse(matrix) * model.inertia;
  return typed.inverse ? Inverse(matrix) : matrix;
}

void RequireCurves(const ShapingLaw& law) {
  const SystemInfo& info = law.system().info();
  if (info.free_count() != 1)
    throw OutOfScope("the machine has not exactly one free joint");
  if (info.joints() > kMostAxes)
    throw OutOfScope(
        fmt::format("the machine has more than {} joints", kMostAxes));
  if (!law.answer().arrow() && !law.problem().typed &&
      law.answer().describe == nullptr)
    throw OutOfScope("this solver does not describe its Md by curves");
}

DesignTerms DesignAsTerms(const ShapingLaw& law, const ModelTerms& model) {
  return Derivation(law, model).Derive();
}

}  // namespace kinshape::symbolic
