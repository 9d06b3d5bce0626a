// The paper's solver for an M that depends on q_k alone. The kinetic equation
// is then an ODE: ln s is the integral over q_k of w' (d inverse(M) / dq_k) w /
// gamma, where gamma = (inverse(M) w)_k.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include <boost/math/quadrature/gauss.hpp>

#include "kinshape/math/chebyshev.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/shaping/arrow.h"
#include "kinshape/shaping/curves.h"

namespace kinshape {
namespace {

class Integrand {
 public:
  explicit Integrand(const Problem& problem)
      : system_(problem.system),
        k_(system_->info().unactuated),
        target_(problem.target),
        w_(ArrowParts(problem).w),
        terms_(system_->info().joints()) {
    At(0);
    target_gamma_ = gamma_;
  }

  // Returns d ln s / d q_k at target + offset, or NaN if gamma has changed
  // sign.
  double At(double offset) {
    Vector q = target_;
    q[k_] += offset;
    system_->Evaluate(q, terms_);
    const Vector x = Times(InvertPositive(terms_.inertia), w_);
    gamma_ = x[k_];
    return transversality() > 0
               ? -x.dot(Times(terms_.inertia_gradient[k_], x)) / gamma_
               : kNaN;
  }

  // gamma at the last At, relative to the target's. It is zero at the edge.
  double transversality() const { return gamma_ / target_gamma_; }

 private:
  std::shared_ptr<const System> system_;
  int k_;
  Vector target_;
  Vector w_;
  Terms terms_;
  double gamma_ = 1;
  double target_gamma_ = 1;
};

// ln(s / s at the target) on one side of the section, by Clenshaw and Curtis's
// rule on pieces that shrink towards the edge of the domain.
class LogSchur {
 public:
  LogSchur(Integrand& integrand, double direction) : direction_(direction) {
    constexpr std::size_t kMostPieces = 400;
    const bool periodic = IsPeriodic(integrand);
    const double wanted = periodic ? kTurn + 0.1 : 1e4;
    double width = 0.5;
    while (reach_ < wanted && width > 1e-9 && pieces_.size() < kMostPieces) {
      width *= AddPiece(integrand, width) ? 1.2 : 0.5;
    }
    ends_at_edge_ = std::isnan(integrand.At(direction * (reach_ + 1e-6)));
    if (periodic && reach_ > kTurn) per_turn_ = At(kTurn, integrand).value;
  }

  // The value and the slope by q_k. NaN outside the domain.
  chebyshev::ValueAndSlope At(double distance, Integrand& integrand) const {
    if (!(distance < reach_)) return Beyond(distance, integrand);
    const Piece* piece = pieces_.data();
    while (distance >= piece->end) ++piece;
    return piece->polynomial.At((distance - piece->center) *
                                piece->inverse_half_width);
  }

 private:
  static constexpr double kTurn = 2 * std::numbers::pi;

  struct Piece {
    double end;
    double center;
    double inverse_half_width;
    chebyshev::Polynomial polynomial;
  };

  bool AddPiece(Integrand& integrand, double width) {
    const double center = reach_ + width / 2;
    Eigen::MatrixXd samples(1, chebyshev::kNodes);
    double tolerance = 2e-11;
    for (int node = chebyshev::kNodes - 1; node >= 0; --node) {
      samples(0, node) = integrand.At(
          direction_ * (center + width / 2 * chebyshev::Node(node)));
      if (std::isnan(samples(0, node))) return false;
      // Rounding in gamma grows as it nears zero.
      tolerance = std::max(tolerance, 1e-14 / integrand.transversality());
    }
    const auto powers = chebyshev::Integrate(
        samples, Eigen::VectorXd::Constant(1, last_value_),
        direction_ * width / 2,
        Eigen::VectorXd::Constant(
            1, tolerance * (1 + samples.cwiseAbs().maxCoeff())));
    if (!powers) return false;
    pieces_.push_back({reach_ += width,
                       center,
                       2 / width,
                       {*powers, 0, direction_ * 2 / width}});
    last_value_ = powers->sum();
    return true;
  }

  static bool IsPeriodic(Integrand& integrand) {
    for (const double offset : {-2.9, -1.3, -0.4, 0.7, 1.9}) {
      const double value = integrand.At(offset);
      if (!(std::abs(integrand.At(offset + kTurn) - value) <=
            1e-11 * (1 + std::abs(value))))
        return false;
    }
    return true;
  }

  // Beyond the pieces, a periodic integrand adds per_turn_ for each turn. Any
  // other is integrated on by Gauss's rule.
  chebyshev::ValueAndSlope Beyond(double distance, Integrand& integrand) const {
    constexpr double kPanel = 0.25;
    if (per_turn_ && std::isfinite(distance)) {
      const double within = std::fmod(distance, kTurn);
      const auto [value, slope] = At(within, integrand);
      return {value + *per_turn_ * std::round((distance - within) / kTurn),
              slope};
    }
    if (ends_at_edge_ || !(distance - reach_ < 1e3)) return {kNaN, kNaN};
    double value = last_value_;
    for (int panel = 0; reach_ + panel * kPanel < distance; ++panel) {
      const double from = reach_ + panel * kPanel;
      value += direction_ *
               boost::math::quadrature::gauss<double, 15>::integrate(
                   [&](double at) { return integrand.At(direction_ * at); },
                   from, std::min(from + kPanel, distance));
    }
    return {value, integrand.At(direction_ * distance)};
  }

  double direction_;
  double reach_ = 0;
  double last_value_ = 0;
  bool ends_at_edge_ = false;
  std::optional<double> per_turn_;
  std::vector<Piece> pieces_;
};

// Fills in s alone. The framework finds Vd.
class SchurEvaluator final : public Evaluator {
 public:
  explicit SchurEvaluator(const Problem& problem)
      : k_(problem.system->info().unactuated),
        section_(problem.target[k_]),
        schur_(ArrowParts(problem).schur),
        integrand_(problem),
        below_(integrand_, -1),
        above_(integrand_, 1) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    const double offset = q[k_] - section_;
    const auto [value, slope] =
        (offset < 0 ? below_ : above_).At(std::abs(offset), integrand_);
    point.schur = schur_ * std::exp(value);
    for (int i = 0; i < q.size(); ++i)
      point.schur_gradient[i] = i == k_ ? point.schur * slope : 0;
    return std::isfinite(point.schur * slope);
  }

 private:
  int k_;
  double section_;
  double schur_;
  Integrand integrand_;
  LogSchur below_;
  LogSchur above_;
};

class OdeSolver final : public SolverPlugin {
 public:
  PluginInfo info() const override {
    return {"ode", "1.1",
            "for an M that depends on the free coordinate alone; takes a, b, "
            "schur"};
  }

  std::optional<int> rank() const override { return 20; }

  Answer answer(const Problem& /*problem*/) const override {
    return {Answer::Inertia::kArrow, Answer::Potential::kNone};
  }

  std::string Obstacle(const Problem& problem) const override {
    if (std::string obstacle = ArrowObstacle(problem); !obstacle.empty())
      return obstacle;
    const SystemInfo& info = problem.system->info();
    const Structure structure(*problem.system, problem.target);
    for (int i = 0; i < info.joints(); ++i) {
      if (i != info.unactuated && structure.inertia_depends_on[i]) {
        return "M depends on the driven coordinate '" +
               info.coordinates[i].name + "'";
      }
    }
    return problem.schur_formula.empty()
               ? ""
               : "it takes a number for schur, not a formula";
  }

  std::shared_ptr<const Solution> Solve(const Problem& problem) const override {
    return MakeSolution("s by quadrature in one coordinate",
                        SchurEvaluator(problem));
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::OdeSolver())
