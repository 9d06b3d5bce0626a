#include "kinshape/fit/wiring.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <set>

#include "kinshape/model/poses.h"
#include "kinshape/model/turns.h"
#include "kinshape/support/cancellation.h"

namespace kinshape::fit {
namespace {

constexpr double kPi = std::numbers::pi;

// Ranks wirings by how the user's own model resembles the log under them.
class WiringSearch {
 public:
  // For each joint the choice of its sign, its unit and its zero, and then the
  // choice of each further sign. All zeros stand for no mistake.
  using Choices = std::vector<int>;

  WiringSearch(const Unknowns& unknowns, const std::vector<Stretch>& stretches)
      : unknowns_(unknowns),
        info_(unknowns.experiment().info()),
        model_(unknowns.ModelAt(Eigen::VectorXd::Zero(unknowns.size()))),
        target_(unknowns.experiment().scenario.target),
        hanging_(TurnOver(*model_.system, target_, false).value_or(target_)),
        step_(LongestStep(model_, target_, unknowns.scale().frequency)) {
    for (std::size_t i = 0; i < stretches.size();
         i += stretches.size() / 40 + 1)
      stretches_.push_back(stretches[i]);
    for (const Unknown& unknown : unknowns.list()) {
      if (unknown.kind != ParameterKind::kOffset) continue;
      pendulums_.push_back(IsPendulum(*model_.system, target_, unknown.index));
      const bool hinge = info_.coordinates[unknown.index].is_hinge();
      counts_.insert(counts_.end(), {2, hinge ? 2 : 3,
                                     unknown.use != Unknown::Use::kFitted ? 1
                                     : hinge                              ? 4
                                                                          : 2});
    }
    for (int i = 0; i < info_.input_count() + info_.joints(); ++i) {
      const bool acts = std::ranges::any_of(stretches, [&](const Stretch& one) {
        return i < one.input.rows() && !one.input.row(i).isZero(0);
      });
      counts_.push_back(acts ? 2 : 1);
    }
  }

  // A best-first search over single changes. For two joints it tries them all.
  std::vector<Wiring> Likeliest(std::size_t count) const {
    constexpr std::size_t kMostTried = 600;
    std::set<Choices> seen;
    std::multimap<double, Choices> open;
    std::multimap<double, Wiring> ranked;
    const auto visit = [&](const Choices& choices) {
      if (!seen.insert(choices).second) return;
      ThrowIfCancelled();
      const Wiring wiring = WiringOf(choices);
      const double score = Unlikeness(wiring) + kPerMistake * wiring.Mistakes();
      open.emplace(score, choices);
      ranked.emplace(score, wiring);
    };
    for (visit(Choices(counts_.size()));
         !open.empty() && seen.size() < kMostTried;) {
      const Choices best = open.extract(open.begin()).mapped();
      for (std::size_t i = 0; i < best.size(); ++i) {
        Choices next = best;
        for (next[i] = 0; next[i] < counts_[i]; ++next[i]) visit(next);
      }
    }
    std::vector<Wiring> likeliest;
    std::vector<double> met;  // A mirror image resembles the log just as much.
    for (const auto& [score, wiring] : ranked) {
      const double own = score - kPerMistake * wiring.Mistakes();
      if (likeliest.size() == count ||
          std::ranges::any_of(
              met, [&](double other) { return std::abs(other - own) < 1e-9; }))
        continue;
      met.push_back(own);
      likeliest.push_back(wiring);
    }
    return likeliest;
  }

 private:
  static constexpr double kPerMistake = 0.02;

  // The mean of a hinge is taken on the circle.
  double MeanOf(int joint, double gain) const {
    std::complex<double> direction;
    double sum = 0;
    for (const Stretch& stretch : stretches_) {
      direction += std::polar(1.0, gain * stretch.q(joint, 0));
      sum += gain * stretch.q(joint, 0);
    }
    const double mean = sum / static_cast<double>(stretches_.size());
    if (!info_.coordinates[joint].is_hinge()) return mean;
    return mean + std::remainder(std::arg(direction) - mean, kFullTurn);
  }

  Wiring WiringOf(const Choices& choices) const {
    Wiring wiring(info_);
    auto choice = choices.begin();
    for (int i = 0; i < info_.joints(); ++i, choice += 3) {
      const bool hinge = info_.coordinates[i].is_hinge();
      const std::array units{1.0, hinge ? kPi / 180 : 1e-3, 1e-2};
      wiring.gain[i] = (choice[0] == 0 ? 1 : -1) * units[choice[1]];
      // A log is mostly of a machine near its target, or near where it hangs.
      const double mean = MeanOf(i, wiring.gain[i]);
      const std::array zeros{0.0, mean - target_[i], mean - hanging_[i], kPi};
      wiring.zero[i] = zeros[choice[2]];
      if (pendulums_[i])
        wiring.zero[i] = std::remainder(wiring.zero[i], kFullTurn);
      // The fit itself finds a zero that is this near.
      if (std::abs(wiring.zero[i]) < 0.1 * unknowns_.scale().position[i])
        wiring.zero[i] = 0;
    }
    for (double& sign : wiring.sign) sign = *choice++ == 0 ? 1 : -1;
    return wiring;
  }

  // The sum over the joints of ln(1 + |m - f p|^2 / |m|^2), where m and p are
  // the measured and the predicted motion less their straight lines, and f is
  // the best factor from 0.5 to 2.
  double Unlikeness(const Wiring& wiring) const {
    Eigen::MatrixX3d sums = Eigen::MatrixX3d::Zero(info_.joints(), 3);
    for (const Stretch& stretch : wiring.Applied(stretches_)) {
      const Eigen::MatrixXd measured = Detrended(stretch.time, stretch.q);
      const Eigen::MatrixXd predicted =
          Detrended(stretch.time,
                    Predict(model_, stretch, Forcing(stretch, model_, step_),
                            stretch.state));
      sums.col(0) += measured.rowwise().squaredNorm();
      sums.col(1) += measured.cwiseProduct(predicted).rowwise().sum();
      sums.col(2) += predicted.rowwise().squaredNorm();
    }
    double total = 0;
    for (const auto& sum : sums.rowwise()) {
      const double factor = std::clamp(sum[1] / sum[2], 0.5, 2.0);
      const double share = 1 + factor * (factor * sum[2] - 2 * sum[1]) / sum[0];
      total += sum[0] == 0 ? 0 : share < 1e6 ? std::log1p(share) : 20;
    }
    return total;
  }

  const Unknowns& unknowns_;
  const SystemInfo& info_;
  RigModel model_;
  Vector target_;
  Vector hanging_;
  double step_;
  std::vector<Stretch> stretches_;
  std::vector<int> counts_;
  std::vector<bool> pendulums_;
};

}  // namespace

std::vector<std::string> SignalNames(const SystemInfo& info) {
  std::vector<std::string> names;
  const auto add = [&](const char* prefix, const auto& items) {
    for (const auto& item : items) names.push_back(prefix + item.name);
  };
  add("q_", info.coordinates);
  add("u_", info.inputs);
  add("force_", info.coordinates);
  return names;
}

Wiring::Wiring(const SystemInfo& info)
    : gain(Vector::Ones(info.joints())),
      zero(Vector::Zero(info.joints())),
      sign(Eigen::VectorXd::Ones(info.input_count() + info.joints())) {}

std::vector<Stretch> Wiring::Applied(std::vector<Stretch> stretches) const {
  const Eigen::Index n = gain.size();
  for (Stretch& stretch : stretches) {
    stretch.q = (gain.asDiagonal() * stretch.q).colwise() - zero;
    stretch.noise = stretch.noise.cwiseProduct(gain.cwiseAbs());
    stretch.state.head(n) = stretch.state.head(n).cwiseProduct(gain) - zero;
    stretch.state.segment(n, n).array() *= gain.array();
    stretch.input.array().colwise() *= sign.head(stretch.input.rows()).array();
  }
  return stretches;
}

Eigen::VectorXd Wiring::Signs() const {
  Eigen::VectorXd signs(gain.size() + sign.size());
  signs << gain.cwiseSign(), sign;
  return signs;
}

int Wiring::Mistakes() const {
  return static_cast<int>(
      (gain.array() < 0).count() + (gain.array().abs() != 1).count() +
      (zero.array() != 0).count() + (sign.array() < 0).count());
}

RoughFit FitWithWiring(const Unknowns& unknowns,
                       const std::vector<Stretch>& stretches, int jobs) {
  std::vector<Wiring> wirings{Wiring(unknowns.experiment().info())};
  if (unknowns.checks_wiring()) {
    for (const Wiring& wiring : WiringSearch(unknowns, stretches).Likeliest(6))
      wirings.push_back(wiring);
  }
  RoughFit best{wirings[0], Eigen::VectorXd::Zero(unknowns.size())};
  double least = kInfinity;
  double share = 1;
  const auto consider = [&](const Wiring& wiring, double handicap) {
    Shooting shooting(unknowns, wiring.Applied(stretches), Starts::kFitted,
                      Eigen::VectorXd::Zero(unknowns.size()), jobs);
    shooting.Solve(unknowns.Sturdy(), 5);
    shooting.Reweigh();
    shooting.Solve(unknowns.Sturdy(), 5);
    const Errors errors = shooting.errors();
    // With these weights, one wiring fault costs as much as 10 % more error.
    constexpr double kPerLogOfError = 30;
    constexpr double kPerFault = 3;
    constexpr double kLeastError = 0.01;  // A share of the motion.
    const double score =
        kPerLogOfError *
            (errors.error.array() / (errors.motion.array() + 1e-12) +
             kLeastError)
                .log()
                .mean() +
        shooting.x().squaredNorm() / 2 + kPerFault * wiring.Mistakes();
    if (!(score + handicap < least)) return;
    least = score;
    share = errors.Unexplained();
    best = {wiring, shooting.x()};
  };
  // The likeliest is always tried, since odd numbers can hide a mistake.
  for (std::size_t i = 0;
       i < wirings.size() && (i < 2 || share > 3 * kRoughShare); ++i) {
    if (i == 0 || wirings[i].Mistakes() > 0) consider(wirings[i], 0);
  }
  // An encoder has two or four counts to a line. Other masses can make up for
  // much of such a factor, so it is believed only if it leaves a third less
  // error.
  constexpr double kThirdLessError = 9;
  const Wiring found = best.wiring;
  for (int i = 0; unknowns.checks_wiring() && i < found.gain.size(); ++i) {
    for (const double factor : {0.5, 2.0, 0.25, 4.0}) {
      if (!(share > kRoughShare / 2) || std::abs(found.gain[i]) != 1) break;
      Wiring wiring = found;
      wiring.gain[i] *= factor;
      wiring.zero[i] += (factor - 1) * found.gain[i] * stretches[0].q(i, 0);
      consider(wiring, kThirdLessError);
    }
  }
  return best;
}

}  // namespace kinshape::fit
