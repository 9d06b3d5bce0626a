#include "kinshape/symbolic/law_sheet.h"

#include <map>

#include <fmt/format.h>

#include "kinshape/model/feedback.h"
#include "kinshape/shaping/arrow.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/names.h"
#include "kinshape/symbolic/agreement.h"

namespace kinshape::symbolic {
namespace {

class LawWriter {
 public:
  LawWriter(const Law& law, const SheetOptions& options)
      : law_(law),
        info_(law.system().info()),
        at_target_(law.system(), law.target()),
        options_(options),
        sheet_(options.format, options.digits) {}

  std::vector<Section> Write(const LawSettings& settings,
                             const PluginInfo& plugin,
                             const std::optional<TypedModel>& typed) {
    model_ = ModelAsTerms(graph_, law_.system(), law_.target(), typed);
    AddMachine();
    if (const ShapingLaw* shaping = law_.shaping()) {
      AddShaping(*shaping, plugin);
    } else {
      AddOtherLaw(settings, plugin);
    }
    return sheet_.sections();
  }

 private:
  template <class Items>
  static std::string Legend(const char* symbol, const Items& items) {
    int count = 0;
    return ListInWords(Mapped(items, [&](const auto& item) {
      return fmt::format("{}{} is '{}'", symbol, ++count, item.name);
    }));
  }

  void AddMachine() {
    sheet_.Begin(
        "The machine",
        fmt::format("Here {}. Of the inputs, {}. The velocities are v.{}",
                    Legend("q", info_.coordinates), Legend("u", info_.inputs),
                    !model_ ? fmt::format(" {}, so they are given at the "
                                          "target, with the Hessian of V.",
                                          kNoModelTerms)
                    : model_->fitted ? " M, V and G are fitted to the model, "
                                       "and equal it to rounding at samples."
                                     : ""));
    if (model_) {
      for (int i = 0; i < info_.joints(); ++i)
        sheet_.typesetter().Name(model_->q(i), fmt::format("q_{}", i + 1));
      sheet_.AddMatrix("M", model_->inertia);
      sheet_.AddTerm("V", model_->potential);
      sheet_.AddMatrix("G", model_->input_matrix);
    } else {
      sheet_.AddNumbers("M(q^*)", at_target_.inertia);
      sheet_.AddNumbers("∇^2 V(q^*)", at_target_.stiffness);
      sheet_.AddNumbers("G(q^*)", at_target_.input_matrix);
    }
    if (damped())
      sheet_.AddNumbers("D", Matrix(at_target_.damping.asDiagonal()));
    sheet_.AddNumbers("q^*", law_.target());
    sheet_.AddGeneral("p = M v");
    sheet_.AddGeneral("H = ½ p^T M^-1 p + V");
    sheet_.AddGeneral(damped() ? "d p / d t = -∇H - D v + G u"
                               : "d p / d t = -∇H + G u");
  }

  bool damped() const { return !at_target_.damping.isZero(0); }

  void AddParameters(const Parameters& parameters) {
    for (const auto& [name, value] : parameters)
      sheet_.Add({"", sheet_.typesetter().Word(name),
                  sheet_.typesetter().Number(value)});
  }

  void AddOtherLaw(const LawSettings& settings, const PluginInfo& plugin) {
    sheet_.Begin("The law", fmt::format("It is '{}', and not energy shaping. K "
                                        "is its gain at the target.",
                                        plugin.name));
    sheet_.AddGeneral("x = (q - q^*, v)");
    sheet_.AddGeneral("K = -∂u / ∂x");
    for (const std::string& equation : plugin.equations)
      sheet_.AddGeneral(equation);
    AddParameters(settings.parameters);
    if (settings.weights) {
      const Eigen::VectorXd state = settings.weights->StateMatrix().diagonal();
      sheet_.AddNumbers("diag Q_q", state.head(info_.joints()).transpose());
      sheet_.AddNumbers("diag Q_v", state.tail(info_.joints()).transpose());
      sheet_.AddNumbers("diag R",
                        settings.weights->InputMatrix().diagonal().transpose());
    }
    sheet_.AddNumbers("u^*", at_target_.holding_input);
    AddGain("K", MeasuredGain(law_));
  }

  // In two halves, which fit a page better.
  void AddGain(const std::string& name, const Eigen::MatrixXd& gain) {
    // A gain that is measured by differences has about this many digits.
    constexpr int kGainDigits = 8;
    const Eigen::MatrixXd rounded = gain.unaryExpr([&](double entry) {
      return std::abs(entry) < 1e-8 * gain.norm()
                 ? 0
                 : RoundToDigits(entry, kGainDigits);
    });
    sheet_.AddGeneral(fmt::format("{0} = [{0}_q, {0}_v]", name));
    sheet_.AddNumbers(name + "_q", rounded.leftCols(info_.joints()));
    sheet_.AddNumbers(name + "_v", rounded.rightCols(info_.joints()));
  }

  void AddShaping(const ShapingLaw& law, const PluginInfo& solver) {
    const Problem& problem = law.problem();
    const bool self_contained =
        !law.answer().takes_numbers() && !solver.equations.empty();
    std::optional<DesignTerms> design;
    std::string note = fmt::format("The solver is '{}'.", solver.name);
    try {
      RequireCurves(law);
      if (!model_) throw OutOfScope(kNoModelTerms);
      const DesignTerms terms = DesignAsTerms(law, *model_);
      BoxEvaluator evaluator(terms.axes, terms.integration);
      RequireAgreementNearTarget(terms, evaluator, law);
      design = terms;
    } catch (const OutOfScope& reason) {
      if (!problem.typed && !self_contained)
        note += fmt::format(
            " The design is given by the equations that define it, since {}.",
            reason.what());
    }
    sheet_.Begin("The design", note);
    AddParameters(problem.parameters);
    if (law.answer().takes_kp()) sheet_.AddNumbers("K_p", law.kp());
    sheet_.AddNumbers("K_v", law.kv());
    sheet_.Begin(
        "Its inertia and potential",
        design && design->foot_axis >= 0
            ? fmt::format("An equation whose right side is 0 defines z{}.",
                          design->foot_axis + 1)
            : "");
    const bool typed_vd = problem.typed && problem.typed->vd;
    if (problem.typed) AddTyped(problem);
    if (design && !typed_vd) {
      AddCurves(*design, !problem.typed);
    } else {
      for (const std::string& equation : solver.equations)
        sheet_.AddGeneral(equation);
      if (!typed_vd && !self_contained) AddDefinition(law);
    }
    AddShapingLaw(law, design);
    if (design && options_.expanded_law) AddExpandedLaw(*design);
  }

  void AddTyped(const Problem& problem) {
    const TypedDesign& typed = *problem.typed;
    const auto read = [&](const std::vector<Expression>& entries, int rows) {
      return ReadMatrix(graph_, entries, rows, info_, problem.constants);
    };
    Replacements at_target;
    for (int i = 0; i < info_.joints(); ++i) {
      const Term q{&graph_, graph_.Variable(i)};
      sheet_.typesetter().Name(q, fmt::format("q_{}", i + 1));
      at_target.emplace_back(q, q.Number(law_.target()[i]));
    }
    sheet_.AddMatrix(typed.controlled ? "M_c"
                     : typed.inverse  ? "W"
                                      : "M_d",
                     Symmetric(read(typed.md, info_.joints())));
    if (typed.controlled) sheet_.AddGeneral("M_d = M M_c^-1 M");
    if (typed.inverse) sheet_.AddGeneral("M_d = W^-1");
    if (!typed.vd) return;
    const Term vd = read({*typed.vd}, 1)(0);
    sheet_.AddTerm("V_d", vd - Substitute(vd, at_target));
  }

  // The terms in t alone come first, then z, and then those that need z.
  void AddCurves(const DesignTerms& design, bool with_md) {
    const Term t = design.axes.back();
    Typesetter& typesetter = sheet_.typesetter();
    for (int j = 0; j < info_.input_count(); ++j)
      typesetter.Name(design.axes[j], fmt::format("z_{}", j + 1));
    std::vector<Term> printed = design.q.entries();
    printed.insert(printed.end(), {design.vd, design.damping_scale});
    if (with_md)
      printed.insert(printed.end(), design.md.entries().begin(),
                     design.md.entries().end());
    const std::map<int, int> uses = CountUses(printed);
    const auto define = [&](bool needs_z) {
      for (const auto& [name, term] : design.names) {
        const Term at_foot = Substitute(term, {{t, design.foot}});
        if (((term.variables() & ~t.variables()) != 0) != needs_z ||
            !uses.contains(term.id))
          continue;
        sheet_.Define(name, term, t);
        if (!needs_z && at_foot.variables() != 0 &&
            at_foot.id != design.foot.id)
          typesetter.Name(at_foot, name, design.foot);
      }
    };
    define(false);
    AddFirstIntegrals(design);
    define(true);
    if (with_md) sheet_.AddMatrix("M_d", Symmetric(design.md));
    sheet_.AddTerm("V_d", design.vd);
    if (!design.damping_scale.Is(1))
      sheet_.AddTerm("rho", design.damping_scale);
  }

  // Solves q = design.q(z, t) for z. If t is driven, its own z is only
  // implicit.
  void AddFirstIntegrals(const DesignTerms& design) {
    Typesetter& typesetter = sheet_.typesetter();
    const std::vector<int> driven = info_.DrivenJoints();
    std::vector<int> order;
    for (int j = 0; j < std::ssize(driven); ++j)
      order.insert(j == design.foot_axis ? order.begin() : order.end(), j);
    for (const int j : order) {
      const Term z = design.axes[j];
      const int joint = j == design.foot_axis ? info_.unactuated : driven[j];
      const Term gap = model_->q(joint) - design.q(joint);
      const Term slope = Derivative(gap, z);
      const std::string name = fmt::format("z_{}", j + 1);
      if (slope.variables() == 0) {
        sheet_.AddTerm(name, -Substitute(gap, {{z, z.Number(0)}}) / slope);
      } else {
        sheet_.Add({fmt::format("z{}", j + 1), typesetter.Write(gap),
                    typesetter.Number(0)});
      }
    }
  }

  // The matching equations, with the values from which they are integrated.
  void AddDefinition(const ShapingLaw& law) {
    const Problem& problem = law.problem();
    const Matrix md = InvertPositive(problem.inverse_inertia);
    if (!problem.typed) sheet_.AddNumbers("M_d(q^*)", md);
    sheet_.AddGeneral("g G = 0");
    if (info_.free_count() != 1) {
      sheet_.AddGeneral("g (∇H - M_d M^-1 ∇H_d + J_2 M_d^-1 p) = 0");
      return;
    }
    const int k = info_.unactuated + 1;
    if (law.answer().arrow() &&
        Structure(law.system(), law.target()).free_axis) {
      const ArrowParts arrow(problem);
      sheet_.AddNumbers("w", arrow.w);
      sheet_.AddNumbers("B", arrow.driven_md);
      sheet_.AddGeneral("M_d = B + w w^T / s");
    } else {
      sheet_.AddGeneral("s = 1 / (g M_d g^T)");
      sheet_.AddGeneral("w = s M_d g^T");
    }
    for (const char* equation :
         {"X = M^-1 w",
          "X · ∇ ln s = -X^T (Σ_i g_i ∂M / ∂q_i) X - 2 (X · ∇g) w",
          "X · ∇V_p = s g ∇V", "X · ∇z = 0"})
      sheet_.AddGeneral(equation);
    if (law.answer().describe == nullptr)
      sheet_.AddGeneral("V_d = V_p + ½ z^T K_p z");
    sheet_.Begin(
        "The section",
        fmt::format("The curves of X start where q{} is at its target, "
                    "with these values.",
                    k));
    for (int j = 0; const int joint : info_.DrivenJoints())
      sheet_.AddGeneral(fmt::format("z_{0} = q_{1} - q_{1}^*", ++j, joint + 1));
    sheet_.AddGeneral("V_p = 0");
    if (problem.typed) return;
    const Vector g = at_target_.annihilator;
    Graph graph;
    Sheet section(options_.format, options_.digits);
    for (int j = 0; j < info_.input_count(); ++j)
      section.typesetter().Name({&graph, graph.Variable(j)},
                                fmt::format("z_{}", j + 1));
    const int schur = problem.schur_formula.empty()
                          ? graph.Constant(1 / g.dot(Times(md, g)))
                          : ReadFormula(problem.schur_formula,
                                        Symbols::OfSection(info_.input_count(),
                                                           problem.constants),
                                        graph);
    sheet_.Add({"", sheet_.typesetter().Line("s"),
                section.typesetter().Write({&graph, schur})});
  }

  void AddShapingLaw(const ShapingLaw& law,
                     const std::optional<DesignTerms>& design) {
    const int k = info_.unactuated + 1;
    const Structure structure(law.system(), law.target());
    const bool arrow = law.answer().arrow();
    const bool gyroscopic = info_.free_count() > 0 &&
                            !(arrow && !structure.inertia_depends_on[k - 1]);
    const bool scaled = design ? !design->damping_scale.Is(1)
                               : law.answer().describe != nullptr;
    sheet_.Begin(
        "The law",
        std::string("Gradients are by q, at constant p.") +
            (!gyroscopic ? ""
             : arrow ? " L has zeros in column k, and is the least solution of "
                       "its equation, in which the entry (k, k) does not count."
             : info_.free_count() == 1
                 ? " The unit row g has g G = 0."
                 : " The orthonormal rows gj span all g with g G = 0."));
    sheet_.AddGeneral("y = M_d^-1 p");
    sheet_.AddGeneral("H_d = ½ p^T y + V_d");
    std::vector<std::string> equations;
    if (gyroscopic && arrow) {
      equations = {fmt::format("k = {}", k),
                   "L M_d^-1 + M_d^-1 L^T = -∂M^-1 / ∂q_k",
                   "J_2 = e_k p^T L - L^T p e_k^T"};
    } else if (gyroscopic && info_.free_count() == 1) {
      equations = {
          "S = ½ M_d Σ_i (g_i ∂M^-1 / ∂q_i - (M^-1 M_d g^T)_i ∂M_d^-1 / ∂q_i) "
          "M_d",
          "beta = -(I - g^T g) S (I + g^T g) y", "J_2 = g^T beta^T - beta g"};
    } else if (gyroscopic) {
      equations = {
          "S_j = ½ M_d Σ_i ((g_j)_i ∂M^-1 / ∂q_i - (M^-1 M_d g_j^T)_i ∂M_d^-1 "
          "/ ∂q_i) M_d",
          "P = Σ_j g_j^T g_j",
          "J_2 y = Σ_j ((g_j y) (I - P) S_j (I + P) y - g_j^T y^T S_j y)"};
    }
    for (const std::string& equation : equations) sheet_.AddGeneral(equation);
    sheet_.AddGeneral(fmt::format(
        "u = (G^T G)^-1 G^T (∇H - M_d M^-1 ∇H_d{}{}) - {}K_v G^T y{}",
        gyroscopic ? " + J_2 y" : "", damped() ? " + D v" : "",
        scaled ? "rho " : "",
        law_.correction() != nullptr ? " - K (q - q^*, v)" : ""));
    if (law_.correction() != nullptr) AddGain("K", *law_.correction());
  }

  // How often each operation inside the terms is used. It does not look inside
  // those that have a name.
  std::map<int, int> CountUses(std::vector<Term> pending) {
    std::map<int, int> uses;
    while (!pending.empty()) {
      const Term term = pending.back();
      pending.pop_back();
      const Op op = term.node().op;
      if (op <= Op::kVariable || ++uses[term.id] > 1 ||
          sheet_.typesetter().IsNamed(term))
        continue;
      pending.push_back(term.left());
      if (op <= Op::kIntegral) pending.push_back(term.right());
    }
    return uses;
  }

  // Each term that is used twice gets a name, or the text would be vast.
  void AddExpandedLaw(const DesignTerms& design) {
    const int n = info_.joints();
    Typesetter& typesetter = sheet_.typesetter();
    sheet_.Begin("The law in full");
    if (law_.shaping()->problem().typed && !typesetter.IsNamed(design.axes[0]))
      AddCurves(design, false);
    const TermMatrix v(n, 1, [&](int i, int) {
      const Term speed{&graph_, graph_.Variable(3 * n + i)};
      typesetter.Name(speed, fmt::format("v_{}", i + 1));
      return speed;
    });
    const TermMatrix w = design.to_w * v;
    Replacements by_v;
    for (int i = 0; i < n; ++i) by_v.emplace_back(design.w(i), w(i));
    TermMatrix u = Substitute(design.u, by_v);
    if (const Eigen::MatrixXd* gain = law_.correction())
      u = u -
          TermMatrix(graph_, gain->leftCols(n)) *
              (model_->q - TermMatrix(graph_, law_.target())) -
          TermMatrix(graph_, gain->rightCols(n)) * v;
    for (int count = 0; const auto& [id, uses] : CountUses(u.entries())) {
      if (uses > 1 && !typesetter.IsNamed({&graph_, id}))
        sheet_.Define(fmt::format("c_{}", ++count), {&graph_, id},
                      design.axes.back());
    }
    sheet_.AddMatrix("u", u);
  }

  const Law& law_;
  const SystemInfo& info_;
  Linearization at_target_;
  SheetOptions options_;
  Sheet sheet_;
  Graph graph_;
  std::optional<ModelTerms> model_;
};

}  // namespace

std::vector<Section> LawSheet(const Law& law, const LawSettings& settings,
                              const PluginInfo& plugin,
                              const std::optional<TypedModel>& typed,
                              const SheetOptions& options) {
  return LawWriter(law, options).Write(settings, plugin, typed);
}

}  // namespace kinshape::symbolic
