#include "kinshape/fit/uncertainty.h"

#include <algorithm>
#include <cmath>

#include "kinshape/support/parallel.h"
#include "kinshape/support/random.h"

namespace kinshape::fit {
namespace {

// Integration and interpolation are not more accurate than this, in x.
constexpr double kNumericalError = 1e-4;

std::vector<Operation> LoggedOperations(const SystemInfo& info,
                                        const std::vector<Stretch>& stretches) {
  std::vector<Operation> operations;
  for (std::size_t k = 0; k < stretches.size();
       k += stretches.size() / 16 + 1) {
    const Stretch& stretch = stretches[k];
    const int rows = static_cast<int>(stretch.q.cols());
    for (int row = 1; row + 1 < rows; row += rows / 6 + 1) {
      const auto input =
          std::ranges::lower_bound(stretch.input_time, stretch.time[row]);
      Operation at{stretch.q.col(row),
                   (stretch.q.col(row + 1) - stretch.q.col(row - 1)) /
                       (stretch.time[row + 1] - stretch.time[row - 1]),
                   stretch.input
                       .col(std::max<std::ptrdiff_t>(
                           input - stretch.input_time.begin() - 1, 0))
                       .head(info.input_count())};
      for (int j = 0; j < info.input_count(); ++j) {
        // A stiff servo would turn the noise of a speed into a vast force.
        if (IsServo(info.inputs[j]))
          at.u[j] = info.inputs[j].drive->Feedback(at.q, at.v);
      }
      operations.push_back(at);
    }
  }
  return operations;
}

// The numbers that move alike lie on a curved surface, and a draw along its
// tangent leaves it. This bends a draw back, until its accelerations are those
// that the tangent promises.
class DrawProjector {
 public:
  DrawProjector(const Unknowns& unknowns, const Posterior& posterior,
                std::vector<Operation> operations)
      : unknowns_(unknowns),
        operations_(std::move(operations)),
        center_(unknowns.Physical(posterior.mean)),
        units_(
            unknowns.scale().position.replicate(std::ssize(operations_), 1)) {
    constexpr double kTolerance = 2e-3;  // Of the accelerations.
    units_ *= kTolerance * Response(center_).norm() + 1e-300;
    base_ = Response(center_);
    const int size = unknowns.size();
    slopes_.setZero(base_.size(), size);
    for (int i = 0; i < size; ++i) {
      if (posterior.covariance(i, i) > 0)
        slopes_.col(i) =
            (Response(center_ + 1e-6 * Eigen::VectorXd::Unit(size, i)) -
             base_) /
            1e-6;
    }
    inverse_ = Times(InverseOfInformation(Times(slopes_.transpose(), slopes_)),
                     slopes_.transpose());
  }

  // A move that cannot be bent back is shortened until it can.
  Eigen::VectorXd Apply(Eigen::VectorXd move) const {
    for (int attempt = 0; attempt < 12; ++attempt, move *= 0.7) {
      Eigen::VectorXd x = unknowns_.Physical(center_ + move);
      const Eigen::VectorXd wanted = base_ + Times(slopes_, move);
      try {
        for (int step = 0; step < 10 && x.allFinite(); ++step) {
          const Eigen::VectorXd miss = wanted - Response(x);
          if (miss.norm() < 1 + 0.2 * (wanted - base_).norm()) return x;
          x = unknowns_.Physical(x + Times(inverse_, miss));
        }
      } catch (const InputError&) {  // These numbers make no machine.
      }
    }
    return center_;
  }

 private:
  Eigen::VectorXd Response(const Eigen::VectorXd& x) const {
    return Accelerations(unknowns_.ModelAt(x), operations_)
        .cwiseQuotient(units_);
  }

  const Unknowns& unknowns_;
  std::vector<Operation> operations_;
  Eigen::VectorXd center_;
  Eigen::VectorXd units_;
  Eigen::VectorXd base_;
  Eigen::MatrixXd slopes_;
  Eigen::MatrixXd inverse_;
};

}  // namespace

Posterior::Posterior(Shooting& shooting, const std::vector<int>& free)
    : mean(shooting.x()),
      covariance(Eigen::MatrixXd::Zero(mean.size(), mean.size())) {
  const std::vector<Quadratic> groups = shooting.Linearize(free);
  const Eigen::MatrixXd prior =
      Eigen::MatrixXd::Identity(std::ssize(free), std::ssize(free));
  Quadratic data{0 * prior, Eigen::VectorXd::Zero(prior.rows())};
  for (const Quadratic& group : groups) {
    data.hessian += group.hessian;
    data.gradient += group.gradient;
  }
  const Eigen::MatrixXd inverse = InverseOfInformation(prior + data.hessian);
  // The fit has taken a part out of each group's gradient, by its leverage.
  Eigen::MatrixXd scatter = 0 * prior;
  double determined = 1e-9;
  double left = 1e-9;
  for (const Quadratic& group : groups) {
    const Eigen::MatrixXd leverage = Times(inverse, group.hessian);
    // An unknown on its bound leaves a gradient that all groups share.
    const Eigen::MatrixXd own =
        group.gradient -
        Times(leverage.transpose(), data.gradient + mean(free));
    scatter += Times(own, own.transpose());
    determined += leverage.trace();
    left +=
        leverage.trace() - leverage.cwiseProduct(leverage.transpose()).sum();
  }
  scatter *= determined / left;
  overconfidence = (1e-9 + inverse.cwiseProduct(scatter).sum()) / determined;
  // The sandwich is shrunk towards the Gauss-Newton covariance, which counts as
  // this many groups.
  constexpr double kPriorGroups = 10;
  const auto count = static_cast<double>(groups.size());
  const Eigen::MatrixXd filling =
      (count * scatter +
       kPriorGroups * std::max(overconfidence, 1 / shooting.redundancy()) *
           data.hessian) /
      (count + kPriorGroups);
  covariance(free, free) = Times(inverse, filling + prior, inverse) +
                           kNumericalError * kNumericalError * prior;
}

double Posterior::Deviation(int i) const {
  return std::sqrt(std::max(covariance(i, i), 0.0));
}

void Posterior::Widen(double factor) {
  const Eigen::VectorXd varies = covariance.diagonal().cwiseSign();
  const double squared = factor * factor;
  covariance = FunctionOf(covariance, [&](double variance) {
    return variance >= 1 ? variance
                         : squared * variance / (1 + (squared - 1) * variance);
  });
  covariance = (varies.asDiagonal() * covariance * varies.asDiagonal()).eval();
}

void Posterior::Fix(int i, double value) {
  const Eigen::MatrixXd column = covariance.col(i);
  if (column(i) > 0) {
    mean += column * (value - mean[i]) / column(i);
    covariance -= Times(column, column.transpose()) / column(i);
  }
  mean[i] = value;
  covariance.row(i).setZero();
  covariance.col(i).setZero();
}

std::vector<int> PinMedianZeros(const Unknowns& unknowns,
                                Posterior& posterior) {
  std::vector<int> pinned;
  for (int joint = 0; joint < unknowns.experiment().info().joints(); ++joint) {
    std::vector<int> own = unknowns.Fitted(ParameterKind::kLogOffset);
    std::erase_if(own, [&](int i) {
      return unknowns.list()[i].index != joint || posterior.Deviation(i) == 0;
    });
    if (own.empty()) continue;
    std::ranges::sort(own, {}, [&](int i) { return posterior.mean[i]; });
    pinned.push_back(own[own.size() / 2]);
    posterior.Fix(pinned.back(), 0);
  }
  return pinned;
}

std::vector<int> DropUnproven(const Unknowns& unknowns, Posterior& posterior) {
  constexpr double kNeededDeviations = 4;
  const std::vector<Unknown>& list = unknowns.list();
  std::vector<int> dropped;

  const auto evidence = [&](int i) {
    const bool added = list[i].kind == ParameterKind::kLogOffset ||
                       list[i].kind == ParameterKind::kDeadZone ||
                       list[i].place.attribute == "stiffness";
    const double variance = posterior.covariance(i, i);
    if (!added || list[i].guess != 0 || !(variance > 0)) return kInfinity;
    // No log tells a machine from one whose masses and forces are all larger.
    // That part of the variance, C^2 of C, casts no doubt on whether a force is
    // there.
    const double unseen = posterior.covariance.col(i).squaredNorm();
    return std::abs(posterior.mean[i]) /
           std::sqrt(std::max(variance - unseen, variance / 20));
  };
  for (const std::vector<int> fitted = unknowns.Fitted(); !fitted.empty();) {
    const int weakest = std::ranges::min(fitted, {}, evidence);
    if (evidence(weakest) >= kNeededDeviations) break;
    posterior.Fix(weakest, 0);
    dropped.push_back(weakest);
  }
  return dropped;
}

std::vector<int> KeepUndetermined(const Unknowns& unknowns, bool model_errs,
                                  Posterior& posterior) {
  // A zero stays unless it is this many standard deviations off. A constant
  // force that the model lacks looks like an offset, so that needs more.
  constexpr double kNeeded = 2.5;
  constexpr double kNeededOfOffset = 7;
  // Any other guess stays if it is within kAgrees deviations, and the logs have
  // left this share of its uncertainty.
  constexpr double kAgrees = 2;
  constexpr double kLeftOpen = 0.5;
  constexpr double kZerosFirst = 10;
  std::vector<int> kept;
  for (;;) {
    int best = -1;
    double most = 0;
    for (int i = 0; i < unknowns.size(); ++i) {
      const double deviation = posterior.Deviation(i);
      if (deviation == 0) continue;
      const double distance = std::abs(posterior.mean[i]) / deviation;
      const Unknown& unknown = unknowns.list()[i];
      const double needed = model_errs && unknown.kind == ParameterKind::kOffset
                                ? kNeededOfOffset
                                : kNeeded;
      const double claim =
          unknown.guess == 0 && unknown.spring < 0
              ? (distance < needed ? kZerosFirst - distance : 0)
              : (distance < kAgrees && deviation > kLeftOpen ? deviation : 0);
      if (claim <= most) continue;
      most = claim;
      best = i;
    }
    if (best < 0) return kept;
    posterior.Fix(best, 0);
    kept.push_back(best);
  }
}

std::vector<Eigen::VectorXd> Draw(const Unknowns& unknowns,
                                  const Posterior& posterior,
                                  const std::vector<Stretch>& stretches,
                                  int count, int jobs) {
  const DrawProjector projector(
      unknowns, posterior,
      LoggedOperations(unknowns.experiment().info(), stretches));
  const Eigen::MatrixXd root = SquareRoot(posterior.covariance);
  std::vector<Eigen::VectorXd> draws(count);
  ForEach(count, jobs, [&](std::int64_t draw, int /*worker*/) {
    Random random(27, draw);
    Eigen::VectorXd normal(unknowns.size());
    for (double& entry : normal) entry = random.Normal();
    draws[draw] = projector.Apply(Times(root, normal));
    // Rounding must not move what has no variance.
    for (int i = 0; i < normal.size(); ++i) {
      if (posterior.covariance(i, i) == 0) draws[draw][i] = posterior.mean[i];
    }
  });
  return draws;
}

}  // namespace kinshape::fit
