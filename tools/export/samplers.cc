#include <algorithm>

#include "export/sources.h"
#include "kinshape/model/turns.h"
#include "kinshape/shaping/law/shaping_law.h"

namespace kinshape::exporting {
namespace {

// A law is sampled at several velocities for each position, and may have to
// integrate along a curve for that position.
class RememberingEvaluator final : public Evaluator {
 public:
  explicit RememberingEvaluator(const ShapingLaw& law)
      : evaluator_(law.solution().MakeEvaluator()),
        q_(Vector::Constant(law.target().size(), kNaN)),
        point_(law.system().info()) {}

  bool Evaluate(const Vector& q, ShapedPoint& point) override {
    if (q != q_) inside_ = evaluator_->Evaluate(q_ = q, point_);
    point = point_;
    return inside_;
  }

 private:
  std::unique_ptr<Evaluator> evaluator_;
  Vector q_;
  ShapedPoint point_;
  bool inside_ = false;
};

std::unique_ptr<Controller> ControllerToSample(const Parts& parts) {
  const ShapingLaw* shaping = parts.law.shaping();
  if (shaping == nullptr) return parts.law.local().MakeController();
  const auto remembering = MakeSolution(shaping->solution().method(), [=] {
    return std::make_unique<RememberingEvaluator>(*shaping);
  });
  std::shared_ptr<const Law> law = std::make_shared<ShapingLaw>(
      shaping->problem(), remembering, shaping->kp(), shaping->kv(),
      Answer{shaping->answer().inertia, Answer::Potential::kParts});
  if (const Eigen::MatrixXd* correction = parts.law.local().correction())
    law = AddCorrection(law, *correction);
  return law->MakeController();
}

int Monomials(int n) { return (n + 1) * (n + 2) / 2; }

// The factors of 1, each v[i] and each v[i] v[j] in `function`, a column for
// each of its results.
template <class Function>
Eigen::MatrixXd QuadraticFactors(const Function& function, const Vector& still,
                                 const Vector& speeds) {
  const int n = static_cast<int>(speeds.size());
  const auto along = [&](int i) { return speeds[i] * Vector::Unit(n, i); };
  Eigen::MatrixXd factors(Monomials(n), still.size());
  Matrix forward(still.size(), n);
  for (int i = 0; i < n; ++i) forward.col(i) = function(along(i));
  factors.row(0) = still;
  int row = 1 + n;
  for (int i = 0; i < n; ++i) {
    const Vector backward = function(-along(i));
    factors.row(1 + i) = (forward.col(i) - backward) / (2 * speeds[i]);
    for (int j = i; j < n; ++j) {
      const Vector bend = i == j
                              ? Vector((forward.col(i) + backward) / 2 - still)
                              : Vector(function(along(i) + along(j)) -
                                       forward.col(i) - forward.col(j) + still);
      factors.row(row++) = bend / (speeds[i] * speeds[j]);
    }
  }
  return factors;
}

// Each factor's size, if the results have `units` at `speeds`.
Eigen::VectorXd QuadraticUnits(const Vector& units, const Vector& speeds) {
  std::vector<double> all;
  for (const double unit : units) {
    all.push_back(unit);
    for (const double speed : speeds) all.push_back(unit / speed);
    for (int i = 0; i < speeds.size(); ++i) {
      for (int j = i; j < speeds.size(); ++j)
        all.push_back(unit / (speeds[i] * speeds[j]));
    }
  }
  return Eigen::Map<Eigen::VectorXd>(all.data(), std::ssize(all));
}

// The third differences of a quadratic vanish along any line. This is sampled.
void RequireQuadratic(const Parts& parts, Controller& controller,
                      const Vector& speeds) {
  const Vector& target = parts.law.target();
  for (const Vector& way : SampleConfigurations(0 * target, 8, 1)) {
    std::array<Control, 4> at;
    for (int i = 0; i < 4; ++i) {
      if (!controller.Evaluate(target, (i - 1) * way.cwiseProduct(speeds),
                               at[i]))
        at[i].u.setConstant(parts.inputs(), kNaN);
    }
    if (!((at[3].u - at[0].u - 3 * (at[2].u - at[1].u)).norm() <=
          1e-6 * (at[3].u.norm() + at[0].u.norm())))
      throw InputError(
          LawLabel(parts.experiment.scenario) +
          " cannot be exported: C is written only for a law that is smooth in "
          "q and at most quadratic in v, and this one is not quadratic in v; "
          "link the library, or export another law");
  }
}

// `turns` is how far a pendulum can be from the target.
TableRequest RequestFor(const char* what, const Parts& parts,
                        const std::vector<Vector>& needed, double turns,
                        bool single) {
  TableRequest request{what,
                       {},
                       parts.info().coordinates,
                       parts.scale.position,
                       {},
                       {},
                       single,
                       parts.progress};
  for (int i = 0; i < parts.joints(); ++i) {
    const double unit = parts.scale.position[i];
    const Interval& limit = parts.experiment.limits.joints[i];
    const double target = parts.law.target()[i];
    double far = 30 * unit;
    for (const Vector& offset : needed)
      far = std::max(far, 4 * std::abs(offset[i]));
    if (std::ranges::count(parts.pendulums, i) > 0 && !limit.bounded())
      far = turns * kFullTurn + 0.01;
    request.reach.push_back({std::max(-far, limit.lower - target - unit),
                             std::min(far, limit.upper - target + unit)});
  }
  request.needed = {Vector::Zero(parts.joints())};
  for (const Vector& offset : needed) {
    if ((offset - request.needed.back()).cwiseQuotient(request.units).norm() >
        0.003)
      request.needed.push_back(offset);
  }
  return request;
}

}  // namespace

TableRequest LawRequest(const Parts& parts, const std::vector<Vector>& held,
                        bool single) {
  // A swing-up has taken over before a hinge is half a turn off.
  return RequestFor("the law", parts, held, parts.swings_up() ? 0.5 : 0.75,
                    single);
}

Table TabulateLaw(const Parts& parts, const std::vector<Vector>& held,
                  bool single) {
  const Vector speeds = parts.scale.frequency * parts.scale.position;
  const auto controller = ControllerToSample(parts);
  RequireQuadratic(parts, *controller, speeds);
  TableRequest request = LawRequest(parts, held, single);
  request.sampler = {
      QuadraticUnits((0.1 * parts.input_unit).cwiseMin(1), speeds),
      [&](const Vector& offset, Eigen::VectorXd& values) {
        const Vector q = parts.law.target() + offset;
        Control control;
        // Where a law asks for this many typical inputs, rounding can give its
        // table either sign.
        constexpr double kAbsurdInput = 1e10;
        if (!controller->Evaluate(q, Vector::Zero(q.size()), control) ||
            control.u.cwiseQuotient(parts.input_unit)
                    .lpNorm<Eigen::Infinity>() > kAbsurdInput)
          return false;
        const auto input = [&](const Vector& v) {
          if (!controller->Evaluate(q, v, control)) control.u.setConstant(kNaN);
          return control.u;
        };
        values = QuadraticFactors(input, Vector(control.u), speeds).reshaped();
        return values.allFinite();
      }};
  return MakeTable(request);
}

Table TabulateModel(const Parts& parts, const std::vector<Vector>& visited,
                    bool single) {
  const Eigen::Index n = parts.joints();
  const Vector& sizes = parts.scale.position;
  const Vector speeds = parts.scale.frequency * sizes;
  const Vector root = parts.model.inertia.diagonal().cwiseSqrt();
  const double energy = root.cwiseProduct(speeds).cwiseAbs2().minCoeff();
  const Eigen::MatrixXd inertia_units = root.lazyProduct(root.transpose());
  const Eigen::MatrixXd input_units =
      (energy * sizes.cwiseInverse())
          .lazyProduct(parts.scale.input.cwiseInverse().transpose());
  Eigen::VectorXd units(n * Monomials(parts.joints()) + n * n +
                        n * parts.inputs() + 1);
  units << QuadraticUnits(energy * sizes.cwiseInverse(), speeds),
      inertia_units.reshaped(), input_units.reshaped(), energy;

  Dynamics dynamics(parts.law.system());
  TableRequest request = RequestFor("the model", parts, visited, 0.5, single);
  request.sampler = {
      units, [&](const Vector& offset, Eigen::VectorXd& values) {
        const Terms& terms = dynamics.At(parts.law.target() + offset).terms();
        const auto resistance = [&](const Vector& v) -> Vector {
          return dynamics.Resistance(v);
        };
        values << QuadraticFactors(resistance, terms.potential_gradient, speeds)
                      .reshaped(),
            terms.inertia.reshaped(), terms.input_matrix.reshaped(),
            terms.potential;
        return values.allFinite();
      }};
  return MakeTable(request);
}

}  // namespace kinshape::exporting
