// The closed form of PID passivity-based control (Donaire, Romero, Ortega and
// others, arXiv:1610.06999). With the driven coordinates qa, the free ones qu,
// and N(qu), whose Jacobian is the coupling block of M,
//
//   z = qa - k N(qu)
//   Hd = k (vu' Muu vu / 2 + Vu) + va' va / 2
//        + a z_dot' z_dot / 2 + z' Kp z / 2
#include <algorithm>
#include <cmath>

#include <boost/math/quadrature/gauss.hpp>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/sdk/solver.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Takes a matrix or a vector of all joints apart.
struct Blocks {
  explicit Blocks(const SystemInfo& info)
      : driven(Selection(info.DrivenJoints(), info.joints())),
        free(Selection(info.FreeJoints(), info.joints())),
        on_free(Times(free.transpose(), free)) {}

  Matrix Coupling(const Matrix& whole) const {
    return Times(driven, whole, free.transpose());
  }
  Matrix Free(const Matrix& whole) const {
    return Times(free, whole, free.transpose());
  }

  Matrix driven;
  Matrix free;
  Matrix on_free;  // Sets the driven entries to zero.
};

// What the linearised machine says about the sign and the size of k.
struct FreeModes {
  explicit FreeModes(const Problem& problem) {
    const Linearization model(*problem.system, problem.target);
    if (model.free_joints.empty()) return;
    const Blocks blocks(problem.system->info());
    const Matrix stiffness = blocks.Free(model.stiffness);
    const double rounding = 1e-9 * model.stiffness.norm();
    hang = SmallestEigenvalue(stiffness) > rounding;
    stand = SmallestEigenvalue(-stiffness) > rounding;
    const Matrix coupling = blocks.Coupling(model.inertia);
    weakest = kInfinity;
    strongest = 0;
    for (const auto& ratio :
         Eigenvalues(Times(InvertPositive(blocks.Free(model.inertia)),
                           coupling.transpose(), coupling))) {
      weakest = std::min(weakest, ratio.real());
      strongest = std::max(strongest, ratio.real());
    }
  }

  // For joints that stand, Mc is positive exactly when k is below this.
  double HighestK(double a) const { return -(1 + a) / (a * weakest); }

  bool hang = true;
  bool stand = false;
  // The extreme eigenvalues of inverse(Muu) Mau' Mau.
  double weakest = 1;
  double strongest = 1;
};

// Why the equations are not of the class; empty if they are. This is sampled.
std::string FormObstacle(const System& system, const Vector& target) {
  constexpr double kRounding = 1e-10;
  const SystemInfo& info = system.info();
  const Structure structure(system, target);
  if (!structure.free_axis) return "the inputs act on the free joints too";
  for (const int i : info.DrivenJoints()) {
    if (structure.inertia_depends_on[i])
      return "M depends on the driven coordinate '" + info.coordinates[i].name +
             "'";
  }
  const Blocks blocks(info);
  Terms terms(info);
  Terms held(info);
  for (const Vector& q : SampleConfigurations(target, 12, 1)) {
    system.Evaluate(q, terms);
    system.Evaluate(target + Times(blocks.on_free, q - target), held);
    if (Times(blocks.free, terms.potential_gradient - held.potential_gradient)
            .norm() > kRounding * terms.potential_gradient.norm())
      return "the force of V on the free joints depends on the driven ones";
    const double rounding = kRounding * terms.inertia.norm();
    for (const int i : info.FreeJoints()) {
      const Matrix slope = Times(blocks.driven, terms.inertia_gradient[i]);
      if (Times(slope, blocks.driven.transpose()).norm() > rounding)
        return "the inertia of the driven joints depends on '" +
               info.coordinates[i].name + "'";
      for (const int j : info.FreeJoints()) {
        if ((slope.col(j) -
             Times(blocks.driven, terms.inertia_gradient[j].col(i)))
                .norm() > rounding)
          return "the block of M that couples the driven joints to the free "
                 "ones is the Jacobian of no function";
      }
    }
  }
  return "";
}

class PidEvaluator final : public Evaluator {
 public:
  explicit PidEvaluator(const Problem& problem)
      : system_(problem.system),
        target_(problem.target),
        blocks_(system_->info()),
        k_(problem.parameters.at("k")),
        a_(problem.parameters.at("a")),
        terms_(system_->info()) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    const Vector offset = q - target_;
    Vector momentum = Vector::Zero(q.size());
    double height = 0;
    if (!Integrate(Times(blocks_.on_free, offset), momentum, height))
      return false;
    system_->Evaluate(q, terms_);
    point.z = Times(blocks_.driven, offset - k_ * momentum);
    point.potential = k_ * height;
    point.potential_gradient =
        k_ * Times(blocks_.on_free, terms_.potential_gradient);

    const Matrix columns = Times(terms_.inertia, blocks_.on_free);
    point.z_jacobian = blocks_.driven - k_ * Times(blocks_.driven, columns);
    const Matrix weighted = a_ * point.z_jacobian.transpose();
    point.md = Matrix::Identity(q.size(), q.size()) +
               Times(blocks_.on_free, k_ * columns) - blocks_.on_free +
               Times(weighted, point.z_jacobian);
    for (int i = 0; i < q.size(); ++i) {
      point.md_gradient[i].setZero();
      if (blocks_.on_free(i, i) == 0) continue;
      const Matrix slope =
          k_ * Times(terms_.inertia_gradient[i], blocks_.on_free);
      const Matrix half = Times(weighted, Times(blocks_.driven, slope));
      point.md_gradient[i] =
          Times(blocks_.on_free, slope) - half - half.transpose();
    }
    return point.md.allFinite() && point.z.allFinite() && std::isfinite(height);
  }

  const Terms* terms() const override { return &terms_; }

 private:
  // Integrates M dq and dV along `line` from the target, which gives N and
  // Vu. Returns false beyond about 80 turns, which bounds the work.
  bool Integrate(const Vector& line, Vector& momentum, double& height) {
    // Ten points are exact to rounding for a sinusoid over this many radians.
    constexpr double kPanel = 4;
    using Rule = boost::math::quadrature::gauss<double, 10>;
    const double panels = std::ceil(line.lpNorm<1>() / kPanel);
    if (!(panels <= 128)) return false;
    for (int panel = 0; panel < panels; ++panel) {
      for (std::size_t node = 0; node < 2 * Rule::abscissa().size(); ++node) {
        const double place =
            (node % 2 == 0 ? 0.5 : -0.5) * Rule::abscissa()[node / 2];
        const double weight = 0.5 * Rule::weights()[node / 2] / panels;
        system_->Evaluate(target_ + (panel + 0.5 + place) / panels * line,
                          terms_);
        momentum += weight * Times(terms_.inertia, line);
        height += weight * terms_.potential_gradient.dot(line);
      }
    }
    return true;
  }

  std::shared_ptr<const System> system_;
  Vector target_;
  Blocks blocks_;
  double k_;
  double a_;
  Terms terms_;
};

class PidSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {
        "pid",
        "1.0",
        "for any number of free joints, in the class of PID-PBC: pendulums on "
        "a cart, a crane or a puck",
        {{"k", kNaN, "",
          "factor on the energy of the free joints: positive if they hang, "
          "negative if they stand",
          Range::kAny},
         {"a", kNaN, "", "inertia that is added along z", Range::kPositive}},
        {"∂N / ∂q_free = M_coupling", "z = (q - q^*)_driven - k N",
         "V_d = k V_free + ½ z^T K_p z",
         ("v^T M_c v = k v_free^T M_free v_free + v_driven^T v_driven + "
          "a (d z / d t)^2"),
         "M_d = M M_c^-1 M"}};
  }

  std::optional<int> rank() const override { return 60; }
  bool takes_any_free_joints() const override { return true; }

  Answer answer(const Problem& /*problem*/) const override {
    return {Answer::Inertia::kOwn, Answer::Potential::kParts, true};
  }

  std::string Obstacle(const Problem& problem) const override {
    const SystemInfo& info = problem.system->info();
    if (info.free_count() == 0) return "";
    if (std::string obstacle = FormObstacle(*problem.system, problem.target);
        !obstacle.empty())
      return obstacle;
    const FreeModes modes(problem);
    if (!modes.hang && !modes.stand)
      return "the free joints neither all hang nor all stand at the target";
    if (modes.stand && info.free_count() > info.input_count())
      return "it can balance no more free joints than there are inputs";
    if (!((modes.stand ? modes.weakest : modes.strongest) >
          1e-9 * modes.strongest))
      return "at the target, the driven joints do not move the free ones in "
             "every direction";
    return "";
  }

  Parameters FirstGuess(const Problem& problem) const override {
    const FreeModes modes(problem);
    const double a =
        problem.parameters.contains("a") ? problem.parameters.at("a") : 1;
    return {{"a", a},
            {"k", modes.hang ? 1 / modes.strongest : 2 * modes.HighestK(a)}};
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    const FreeModes modes(problem);
    const double k = problem.parameters.at("k");
    const double highest = modes.HighestK(problem.parameters.at("a"));
    if (modes.hang && !(k > 0))
      throw InputError(
          "solver.parameters.k",
          "the free joints hang at the target, so k must be positive");
    if (modes.stand && !(k < highest)) {
      throw InputError("solver.parameters.k",
                       "the free joints stand at the target, so with this a, "
                       "Mc is positive only if k is below " +
                           ExactNumber(RoundToDigits(highest, 5)));
    }
    return MakeSolution("Mc and Vd in closed form, with N by quadrature",
                        PidEvaluator(problem));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::PidSolver())
