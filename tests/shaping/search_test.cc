// The search and the lean loop, against problems with known answers.
#include "kinshape/design/search.h"

#include <cmath>

#include <gtest/gtest.h>

#include "kinshape/math/evolution.h"
#include "kinshape/model/ideal_loop.h"
#include "kinshape/model/lqr.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

// The valley runs across the axes, is a hundred times as long as it is wide,
// and has its lowest point at (1, 1, 1, 1).
double SlantedValley(const std::vector<double>& x) {
  double cost = std::pow(x[0] + x[1] + x[2] + x[3] - 4, 2);
  for (int i = 0; i < 3; ++i) cost += 1e4 * std::pow(x[i] - x[i + 1], 2);
  return cost;
}

TEST(Evolution, LearnsTheDirectionOfANarrowValley) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    Evolution evolution(4, 0.5, seed);
    for (int generation = 0; generation < 250; ++generation) {
      std::vector<double> costs;
      for (const auto& x : evolution.Draw()) costs.push_back(SlantedValley(x));
      evolution.Learn(costs);
    }
    EXPECT_LT(evolution.spread(), 1e-4);
    const auto last = evolution.Draw();
    for (const double entry : last[0]) EXPECT_NEAR(entry, 1, 1e-3);
  }
}

TEST(Improve, FindsTheBottomOfABowlWithinItsEffortAndAvoidsRefusedDesigns) {
  const Neighbourhood space{2, [](const std::vector<double>& x) {
                              if (x[1] > 0.5) throw InputError("no design");
                              LawSettings settings;
                              settings.parameters = {{"x", x[0]}, {"y", x[1]}};
                              return settings;
                            }};
  for (const auto& [evaluations, error] : {std::pair(30, 0.2), {400, 0.01}}) {
    int calls = 0;
    const Score score = [&](const ControllerSettings& at, double /*bound*/) {
      ++calls;
      return std::hypot(at.parameters.at("x") - 2, at.parameters.at("y") + 1);
    };
    const Candidate best =
        Improve(space, {{}, std::hypot(2, 1)}, score, {evaluations});
    EXPECT_LE(calls, evaluations);
    EXPECT_LT(best.score, error);
    EXPECT_EQ(best.score, score(best.settings, kInfinity));
    ASSERT_NE(best.previous, nullptr);
    EXPECT_GT(best.previous->score, best.score);
  }
}

// The LQR gives this unit mass u = -q - 2 v, which damps it critically.
class LeanLoop : public ::testing::Test {
 protected:
  RunOutcome From(double q, double v,
                  const IdealLoop::Observer& observer = nullptr) const {
    return MakeIdealLoop(*mass_.model.system, *mass_.laws[0], limits_, rules_)
        ->Run(Vector::Constant(1, q), Vector::Constant(1, v), observer);
  }
  Limits& limits() { return limits_; }

 private:
  Experiment mass_ = Prepare(
      "{system: {plugin: formula, coordinates: [x], units: [m], free: [], "
      "inertia: [1], potential: 0, input_matrix: [[1]]}, controller: {law: "
      "lqr, weights: {state: [1, 2], input: [1]}}}");
  Limits limits_ = mass_.limits;
  RunRules rules_{.unit = Vector::Ones(1),
                  .frequency = 1,
                  .band = Vector::Constant(1, 0.01),
                  .duration = 30,
                  .tolerance = 1e-9,
                  .converged_share = 0.01,
                  .energy_rise = 10,
                  .most_steps = 1000};
};

TEST_F(LeanLoop, FollowsTheClosedForm) {
  Random random(2);
  for (int draw = 0; draw < 10; ++draw) {
    const double q0 = random.Uniform(-3, 3);
    const double v0 = random.Uniform(-3, 3);
    int seen = 0;
    const RunOutcome outcome =
        From(q0, v0, [&](double t, const Vector& q, const Vector& /*v*/) {
          EXPECT_NEAR(q[0], (q0 + (v0 + q0) * t) * std::exp(-t), 1e-7);
          return 0.25 * ++seen;
        });
    EXPECT_EQ(outcome.end, RunEnd::kConverged);
    EXPECT_GT(seen, 20);
  }
}

TEST_F(LeanLoop, MeasuresTheTimeOffTarget) {
  // From here q = exp(-t), which enters the band at t = ln 100.
  const RunOutcome outcome = From(1, -1);
  EXPECT_NEAR(outcome.time_off_target, std::log(1 + 1e4) / 2, 1e-3);
  EXPECT_NEAR(outcome.settling_time, std::log(100), 0.3);
}

TEST_F(LeanLoop, ClipsTheInputAndEndsAtALimit) {
  // At 0.5 m/s^2, a speed of 2 m/s takes 4 m to stop.
  limits().inputs[0] = {-0.5, 0.5};
  limits().joints[0] = {-9, 4.1};
  EXPECT_EQ(From(0, 2).end, RunEnd::kConverged);
  EXPECT_GT(From(0, 2).peak_demand, 8);
  limits().joints[0] = {-9, 3.9};
  EXPECT_EQ(From(0, 2).end, RunEnd::kMetLimit);
}

}  // namespace
}  // namespace kinshape::testing
