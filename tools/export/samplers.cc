#include "export/samplers.h"

#include <algorithm>

#include "kinshape/shaping/turns.h"

namespace kinshape::exporting {
namespace {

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

// `turns` is how far a hinge that repeats can be from the target.
TableRequest RequestFor(const Parts& parts, const std::vector<Vector>& needed,
                        double turns, bool single) {
  TableRequest request{
      "", {}, parts.info().coordinates, parts.scale.position, {}, {}, single};
  for (int i = 0; i < parts.joints(); ++i) {
    const double unit = parts.scale.position[i];
    const Interval& limit = parts.experiment.limits.joints[i];
    const double target = parts.law.target()[i];
    const double far =
        std::ranges::count(parts.repeating, i) > 0 && !limit.bounded()
            ? turns * kFullTurn + 0.01
            : 1000 * unit;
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

Table TabulateLaw(const Parts& parts, const std::vector<Vector>& held,
                  bool single) {
  const Vector speeds = parts.scale.frequency * parts.scale.position;
  const auto controller = parts.law.local().MakeController();
  TableRequest request = RequestFor(parts, held, 0.75, single);
  request.what = "the law";
  request.sampler = {
      QuadraticUnits((0.1 * parts.input_unit).cwiseMin(1), speeds),
      [&](const Vector& offset, Eigen::VectorXd& values) {
        const Vector q = parts.law.target() + offset;
        Control control;
        if (!controller->Evaluate(q, Vector::Zero(q.size()), control))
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
  const double energy = root.cwiseProduct(speeds).minCoeff() *
                        root.cwiseProduct(speeds).minCoeff();
  const Eigen::MatrixXd inertia_units = root.lazyProduct(root.transpose());
  const Eigen::MatrixXd input_units =
      (energy * sizes.cwiseInverse())
          .lazyProduct(parts.scale.input.cwiseInverse().transpose());
  Eigen::VectorXd units(n * Monomials(parts.joints()) + n * n + n * (n - 1) +
                        1);
  units << QuadraticUnits(energy * sizes.cwiseInverse(), speeds),
      inertia_units.reshaped(), input_units.reshaped<Eigen::RowMajor>(), energy;

  Dynamics dynamics(parts.law.system());
  TableRequest request = RequestFor(parts, visited, 0.5, single);
  request.what = "the model";
  request.sampler = {
      units, [&](const Vector& offset, Eigen::VectorXd& values) {
        const Terms& terms = dynamics.At(parts.law.target() + offset).terms();
        const auto resistance = [&](const Vector& v) -> Vector {
          return -dynamics.NetForce(v, Vector::Zero(n - 1));
        };
        values << QuadraticFactors(resistance, terms.potential_gradient, speeds)
                      .reshaped(),
            terms.inertia.reshaped(),
            terms.input_matrix.reshaped<Eigen::RowMajor>(), terms.potential;
        return values.allFinite();
      }};
  return MakeTable(request);
}

}  // namespace kinshape::exporting
