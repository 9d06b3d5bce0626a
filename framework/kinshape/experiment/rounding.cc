#include "kinshape/experiment/rounding.h"

#include <algorithm>

#include "kinshape/design/checks/checks.h"
#include "kinshape/scenario/printed_numbers.h"
#include "kinshape/shaping/checks/checks.h"
#include "kinshape/support/cancellation.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// A state at which the matching equations are compared.
struct MatchingProbe {
  Vector q;
  Vector v;
  double size;  // Of the forces there.
};

std::vector<MatchingProbe> ChooseProbes(const ShapingLaw& law, int count) {
  const std::vector<Interval> extent = DomainExtent(law);
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const auto controller = law.MakeController();
  Random random(4);
  std::vector<MatchingProbe> probes;
  for (int draw = 0; draw < 20 * count && std::ssize(probes) < count; ++draw) {
    Vector q = law.target();
    Vector v(q.size());
    for (int i = 0; i < q.size(); ++i) {
      const double reach = 3 * scale.position[i];
      q[i] += 0.8 * random.Uniform(std::max(extent[i].lower - q[i], -reach),
                                   std::min(extent[i].upper - q[i], reach));
      v[i] = draw % 2 * scale.frequency * scale.position[i] * random.Normal();
    }
    Control control;
    if (controller->Evaluate(q + 0.05 * (q - law.target()), v, control) &&
        controller->Evaluate(q, v, control))
      probes.push_back({q, v, control.bracket.norm() + model.stiffness.norm()});
  }
  return probes;
}

// The unmatched force at each probe, then the slope of Vd at the target.
Eigen::VectorXd Mismatch(const ShapingLaw& law,
                         const std::vector<MatchingProbe>& probes) {
  const auto controller = law.MakeController();
  Terms terms(law.system().info());
  const SystemInfo& info = law.system().info();
  const Eigen::Index free = info.free_count();
  Eigen::VectorXd mismatch(std::ssize(probes) * free + info.joints());
  for (int i = 0; const MatchingProbe& probe : probes) {
    Control control;
    if (!controller->Evaluate(probe.q, probe.v, control))
      control.bracket.setConstant(info.joints(), kNaN);
    law.system().Evaluate(probe.q, terms);
    mismatch.segment(free * i++, free) =
        Times(Annihilators(info, terms.input_matrix).transpose(),
              control.bracket) /
        probe.size;
  }
  mismatch.tail(law.target().size()) = SlopeAtTarget(law);
  return mismatch;
}

// Moves x, within -1 and 1, so that residual + slopes * (the move) is least.
// This is Stark and Parker's bounded-variable least squares.
void MoveWithinBox(const Eigen::MatrixXd& slopes, Eigen::VectorXd residual,
                   Eigen::VectorXd& x) {
  // The ridge keeps a number in place if it hardly matters.
  constexpr double kRidge = 1e-9;
  const Eigen::Index count = x.size();
  Eigen::VectorXd free = Eigen::VectorXd::Ones(count);
  Eigen::MatrixXd stacked(residual.size() + count, count);
  for (int iteration = 0; iteration < 6 * count; ++iteration) {
    stacked << slopes * free.asDiagonal(),
        kRidge * Eigen::MatrixXd::Identity(count, count);
    const Eigen::VectorXd step = -free.cwiseProduct(
        Times(PseudoInverse(stacked).leftCols(residual.size()), residual));
    const Eigen::VectorXd room =
        Eigen::VectorXd::NullaryExpr(count, [&](Eigen::Index i) {
          return step[i] == 0 ? kInfinity
                              : (std::copysign(1, step[i]) - x[i]) / step[i];
        });
    Eigen::Index first = 0;
    const double share = std::min(1.0, room.minCoeff(&first));
    x += share * step;
    residual += share * Times(slopes, step);
    if (share < 1) {
      free[first] = 0;
      continue;
    }
    // A number leaves its bound if the residual pulls it inwards.
    const Eigen::VectorXd pull = Times(slopes.transpose(), residual).array() *
                                 x.array() * (1 - free.array());
    if (!(pull.maxCoeff(&first) > kRidge * kRidge)) return;
    free[first] = 1;
  }
}

// The largest relative error of the checks that rounding can fail.
double LargestMismatch(const ShapingLaw& law) {
  const std::vector<Finding> rows = CheckMatching(law, DomainExtent(law));
  Eigen::Vector3d errors(0, 0, SlopeAtTarget(law).norm());
  if (rows.size() > 1) errors.head<2>() << rows[0].figure, rows[1].figure;
  return errors.allFinite() ? errors.maxCoeff() : kInfinity;
}

}  // namespace

bool MayBeRounded(const ControllerDesign& design) {
  const Finding* failure = FirstFailure(design.findings);
  return failure != nullptr && design.settings.solver.typed &&
         !design.settings.solver.rounding && !design.laws.empty() &&
         (failure->check == Check::kMatching ||
          (failure->check == Check::kVdMinimum &&
           SlopeAtTarget(*design.laws[0]->shaping()).norm() > kMatched));
}

std::optional<double> ExplainByRounding(
    const Document& document, const ControllerDesign& design,
    const std::function<DesignProblem(const Document&)>& read) try {
  constexpr int kMostNumbers = 100;
  constexpr double kMostRounding = 0.05;
  const PrintedNumbers numbers(document);
  const ShapingLaw& printed = *design.laws[0]->shaping();
  // The margin covers states at which the mismatch was not sampled.
  const double allowed = RoundToDigits(1.5 * LargestMismatch(printed), 2);
  if (numbers.size() == 0 || numbers.size() > kMostNumbers ||
      !(allowed <= kMostRounding))
    return std::nullopt;
  const auto law_at = [&](const Eigen::VectorXd& x) {
    ThrowIfCancelled();
    DesignProblem problem =
        read(numbers.Moved({x.data(), static_cast<std::size_t>(x.size())}));
    problem.numbers = design.settings.numbers;

    problem.solver.tabulate = false;
    CheckEquilibrium(*problem.model.system, problem.target);
    const LawDesign built =
        problem.registry.shaping().MakeLaw(problem.ForLaw());
    if (!built.law) throw InputError("no law has these numbers");
    return built.law;
  };
  const std::vector<MatchingProbe> probes =
      ChooseProbes(printed, 40 + 4 * numbers.size());
  const auto mismatch = [&](const Eigen::VectorXd& x) {
    return Mismatch(*law_at(x)->shaping(), probes);
  };
  // The moves are so small that the first slopes serve all of Newton's steps.
  Eigen::VectorXd x = Eigen::VectorXd::Zero(numbers.size());
  const Eigen::MatrixXd slopes =
      Jacobian(mismatch, x, Eigen::VectorXd::Constant(x.size(), 0.25));
  for (int step = 0; step < 6 && slopes.allFinite(); ++step)
    MoveWithinBox(slopes, mismatch(x), x);
  if (!x.allFinite() || !(LargestMismatch(*law_at(x)->shaping()) <= kMatched))
    return std::nullopt;
  return allowed;
} catch (const InputError&) {
  return std::nullopt;
}

}  // namespace kinshape
