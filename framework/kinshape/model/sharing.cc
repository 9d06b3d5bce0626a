#include "kinshape/model/sharing.h"

#include <algorithm>
#include <cmath>

#include "kinshape/model/mechanics.h"

namespace kinshape {
namespace {

class NetSystem final : public System {
 public:
  NetSystem(std::shared_ptr<const System> motors, Matrix shares)
      : motors_(std::move(motors)),
        info_(motors_->info()),
        shares_(std::move(shares)) {
    info_.inputs.clear();
    for (const int joint : info_.DrivenJoints()) {
      const Coordinate& driven = info_.coordinates[joint];
      info_.inputs.push_back(
          {driven.name, driven.unit.empty() ? "" : ForceUnit(driven)});
    }
    info_.outputs.clear();
  }

  const SystemInfo& info() const override { return info_; }
  SceneSource scene() const override { return motors_->scene(); }

  // G has room for any number of columns, so resizing it allocates nothing.
  void Evaluate(const Vector& q, Terms& terms) const override {
    terms.input_matrix.resize(q.size(), shares_.rows());
    motors_->Evaluate(q, terms);
    terms.input_matrix = Times(terms.input_matrix, shares_);
  }
  bool Coast(const Vector& q, const Vector& p, int k,
             Coasting& coasting) const override {
    return motors_->Coast(q, p, k, coasting);
  }

 private:
  std::shared_ptr<const System> motors_;
  SystemInfo info_;
  Matrix shares_;
};

}  // namespace

NetForces NetForcesOf(std::shared_ptr<const System> motors) {
  const SystemInfo& info = motors->info();
  for (const Input& input : info.inputs) {
    if (input.drive)
      throw InputError("the motors are not independent, and '" + input.name +
                       "' is a servo or has a limit on its current, so it "
                       "cannot take a share of a force; "
                       "make it a plain motor, or remove the spare ones");
  }
  const Vector zero = Vector::Zero(info.joints());
  Terms terms(info);
  motors->Evaluate(zero, terms);
  Matrix net =
      Times(Selection(info.DrivenJoints(), info.joints()), terms.input_matrix);
  for (auto row : net.rowwise())
    row = (row.array().abs() < 1e-12 * row.norm()).select(0, row).eval();
  const Matrix shares = PseudoInverse(net);
  for (const Vector& q : SampleConfigurations(zero, 6, 1)) {
    motors->Evaluate(q, terms);
    if (!Times(terms.input_matrix, shares, net)
             .isApprox(terms.input_matrix, 1e-6))
      throw InputError(
          "the motors are not independent, and it depends on the pose which of "
          "them do the same; "
          "remove the spare ones");
  }
  return {std::make_shared<NetSystem>(std::move(motors), shares), net};
}

LinearSharing::LinearSharing(const Limits& limits) {
  if (limits.motors.empty()) return;
  const Eigen::MatrixXd& net = limits.net_forces;
  const Eigen::Index count = net.cols();
  // Rows of one size keep a small torque from being lost beside a large force.
  const Eigen::MatrixXd rows = net.rowwise().norm().cwiseInverse().asDiagonal();
  const Eigen::MatrixXd level = Times(rows, net);
  Vector middle(count);
  Vector reach(count);
  for (int j = 0; j < count; ++j) {
    const Interval& range = limits.motors[j];
    reach[j] = range.upper - range.lower;
    middle[j] = std::isfinite(reach[j]) ? range.lower + reach[j] / 2 : 0;
  }
  if (!reach.allFinite()) reach.setOnes();
  const Vector root =
      reach.cwiseQuotient(level.colwise().norm().transpose().cwiseMax(1e-12))
          .cwiseSqrt();
  shares =
      root.asDiagonal() * Times(PseudoInverse(level * root.asDiagonal()), rows);
  center = middle - Times(shares, net, middle);
}

Vector LinearSharing::operator()(const Vector& net) const {
  return shares.size() == 0 ? net : center + Times(shares, net);
}

Vector LinearSharing::Scale(const Vector& net) const {
  return shares.size() == 0 ? net : Vector(Times(shares.cwiseAbs(), net));
}

// Each force first gets all the room that it would have alone. That is then
// divided by the most that the forces together ask of one of its motors.
std::vector<Interval> UnsaturatedBox(const Limits& limits,
                                     const Vector& holding) {
  const LinearSharing sharing(limits);
  const Vector rest = sharing(holding);
  // The share of the room to one of motor j's limits that a step of a force
  // takes.
  const auto use = [&](int j, int force, double step, bool upper) {
    const double share = sharing.shares(j, force);
    const double room =
        (upper ? limits.motors[j].upper : limits.motors[j].lower) - rest[j];
    if (std::abs(share) < 1e-9 * sharing.shares.col(force).norm() ||
        (share * step > 0) != upper || std::isinf(room))
      return 0.0;
    return (room > 0) == upper ? share * step / room : kInfinity;
  };
  const auto most = [&](const auto& of_motor) {
    double largest = 0;
    for (int j = 0; j < rest.size(); ++j)
      largest = std::max({largest, of_motor(j, false), of_motor(j, true)});
    return largest;
  };
  std::vector<Interval> alone(holding.size());
  for (int i = 0; i < holding.size(); ++i)
    alone[i] = {
        -1 / most([&](int j, bool upper) { return use(j, i, -1, upper); }),
        1 / most([&](int j, bool upper) { return use(j, i, 1, upper); })};
  std::vector<Interval> box;
  for (int i = 0; i < holding.size(); ++i) {
    const double demand = std::max(
        1.0, most([&](int j, bool upper) {
          double sum = 0;
          for (int other = 0; other < holding.size() &&
                              use(j, i, 1, upper) + use(j, i, -1, upper) > 0;
               ++other)
            sum += std::fmax(use(j, other, alone[other].lower, upper),
                             use(j, other, alone[other].upper, upper));
          return sum;
        }));
    box.push_back({holding[i] + alone[i].lower / demand,
                   holding[i] + alone[i].upper / demand});
  }
  return box;
}

}  // namespace kinshape
