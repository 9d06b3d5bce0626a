#include "kinshape/fit/selection.h"

#include <algorithm>
#include <cmath>

#include "kinshape/fit/cleaning.h"
#include "kinshape/support/names.h"

namespace kinshape::fit {
namespace {

// The factor on the standard deviations, so that they cover a fit to other
// logs. If more than noise is left, both fits err, which gives sqrt(2). And the
// errors of a model do not average out as noise does, so however long the logs
// are, they count as few independent ones. These constants were chosen on the
// logs of two real rigs.
double Widening(const Shooting& shooting) {
  constexpr double kIndependentErrors = 10;
  constexpr double kWidest = 5;
  constexpr double kOnlyNoise = 1.5;  // The most error, over the noise.
  const Errors errors = shooting.errors();
  const double over_noise = errors.error.cwiseQuotient(errors.noise).maxCoeff();
  if (!(over_noise > kOnlyNoise)) return 1;
  // This share of the squared error is beyond three times the noise.
  const double share = 1 - 9 / (over_noise * over_noise);
  const double count = shooting.cost() - shooting.x().squaredNorm();
  return std::min(kWidest,
                  std::sqrt(std::max(2.0, share * count / kIndependentErrors)));
}

// No principal moment of a body exceeds the sum of the other two. This restores
// that, and returns the moments that it had to decide.
std::vector<int> MakeBodiesRigid(const Unknowns& unknowns, Eigen::VectorXd& x) {
  std::vector<int> decided;
  for (std::array<int, 3> order : unknowns.moments()) {
    const auto value = [&](int i) { return unknowns.list()[i].ValueAt(x[i]); };
    std::ranges::sort(order, {}, value);
    const int least = order[0];
    const int middle = order[1];
    const int most = order[2];
    const double excess = value(most) - value(middle) - value(least);
    if (excess <= 1e-12 * value(most) ||
        (x[least] == 0 && x[middle] == 0 && x[most] == 0))
      continue;
    const auto mended = [&](int i) {
      return unknowns.list()[i].XAt(value(i) + (i == most ? -excess : excess));
    };
    // The change goes to a moment that no motion shows, or else where it is
    // least.
    const auto cost = [&](int i) {
      const Unknown::Use use = unknowns.list()[i].use;
      return std::abs(mended(i) - x[i]) * (use == Unknown::Use::kHeld ? 1e9
                                           : use == Unknown::Use::kFitted
                                               ? 1
                                               : 1e-3);
    };
    const int changed = std::ranges::min(order, std::less(), cost);
    x[changed] = mended(changed);
    if (unknowns.list()[changed].use != Unknown::Use::kWithoutEffect)
      decided.insert(decided.end(), order.begin(), order.end());
  }
  return decided;
}

// Adds to `kept` what DropUnproven drops, and fits the rest of `free` again.
void KeepProven(const Unknowns& unknowns, Posterior posterior,
                const std::vector<int>& free, std::vector<int>& kept,
                Shooting& shooting) {
  for (const int i : DropUnproven(unknowns, posterior)) kept.push_back(i);
  shooting.MoveTo(unknowns.Physical(posterior.mean));
  shooting.Solve(Without(free, kept), 20);
}

// Puts back those of `all` that the logs leave open, adds them to `put_back`,
// and fits the rest again.
void KeepUsersValues(const Unknowns& unknowns, const std::vector<int>& all,
                     std::vector<int>& put_back, Shooting& shooting) {
  const Posterior posterior(shooting, all);
  const double cost = shooting.cost();
  Posterior narrowed = posterior;
  std::vector<int> kept = KeepUndetermined(
      unknowns, shooting.starts() == Starts::kMeasured, narrowed);

  const auto refit = [&](const Eigen::VectorXd& x) {
    shooting.MoveTo(unknowns.Physical(x));
    shooting.Solve(Without(all, kept), 20);
  };
  refit(narrowed.mean);
  // If the cost has risen by more than this, the other unknowns cannot make up
  // for those that were put back. Only those then stay that the fit had hardly
  // moved.
  constexpr double kRise = 60;
  constexpr double kRiseForEach = 4;
  constexpr double kHardlyMoved = 0.1;  // In standard deviations.
  if (shooting.cost() >
      cost + kRise + kRiseForEach * static_cast<double>(kept.size())) {
    std::erase_if(kept, [&](int i) {
      return std::abs(posterior.mean[i]) >
             kHardlyMoved * posterior.Deviation(i);
    });
    Eigen::VectorXd x = posterior.mean;
    x(kept).setZero();
    refit(x);
  }
  std::vector<int> free = Without(all, kept);
  for (int pass = 0; pass < 3; ++pass) {
    Eigen::VectorXd x = shooting.x();
    const std::vector<int> decided = MakeBodiesRigid(unknowns, x);
    if (x != shooting.x()) shooting.MoveTo(x);
    if (decided.empty() || pass == 2) break;
    free = Without(free, decided);
    shooting.Solve(free, 20);
  }
  put_back.insert(put_back.end(), kept.begin(), kept.end());
}

// Each stretch of a balancer has had an offset of its own for the lean. Their
// median is the sensor's, and their spread is its uncertainty.
void TakeMedianDrift(const Unknowns& unknowns, Selected& selected,
                     Shooting& shooting) {
  Posterior& posterior = selected.posterior;
  for (const int i : unknowns.Fitted(ParameterKind::kOffset)) {
    if (unknowns.list()[i].index != kLean) continue;
    Eigen::VectorXd x = shooting.x();
    const std::vector<double> drifts =
        Mapped(shooting.stretches(), [&](const Stretch& one) {
          return x[i] +
                 one.state[one.state.size() - 1] / unknowns.list()[i].spread;
        });
    const double spread = (Quantile(drifts, 0.75) - Quantile(drifts, 0.25)) / 2;
    posterior.Fix(i, Quantile(drifts, 0.5));
    posterior.covariance(i, i) = spread * spread;
    x[i] = std::abs(posterior.mean[i]) > spread ? posterior.mean[i] : 0;
    selected.determined[i] = true;
    if (x[i] != 0) std::erase(selected.kept, i);
    shooting.MoveTo(x);
  }
}

}  // namespace

std::vector<int> Without(std::vector<int> all, const std::vector<int>& some) {
  std::erase_if(all, [&](int i) { return std::ranges::count(some, i) > 0; });
  return all;
}

Selected SelectUnknowns(const Unknowns& unknowns, const std::vector<int>& free,
                        const std::vector<int>& later, Shooting& shooting) {
  // This is the share of a guess's deviation that is left of a determined
  // unknown.
  constexpr double kDetermined = 0.2;
  const double widening = Widening(shooting);
  Posterior posterior(shooting, free);
  std::vector<int> kept = PinMedianZeros(unknowns, posterior);
  std::vector<bool> determined(unknowns.size());
  for (int i = 0; i < unknowns.size(); ++i)
    determined[i] = posterior.Deviation(i) < kDetermined;
  posterior.Widen(widening);
  KeepProven(unknowns, posterior, free, kept, shooting);
  KeepUsersValues(unknowns, Without(free, kept), kept, shooting);
  if (!later.empty()) {
    shooting.Solve(later, 10);
    Posterior last(shooting, later);
    last.Widen(widening);
    posterior.mean(later) = last.mean(later);
    posterior.covariance += last.covariance;
    KeepProven(unknowns, last, later, kept, shooting);
  }
  Selected selected{posterior, determined, kept};
  if (unknowns.experiment().model.odometry() != nullptr)
    TakeMedianDrift(unknowns, selected, shooting);
  return selected;
}

}  // namespace kinshape::fit
