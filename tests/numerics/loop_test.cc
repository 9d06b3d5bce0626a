// The linearised loop and the metrics, against closed forms.
#include <cmath>
#include <complex>
#include <numbers>

#include <gtest/gtest.h>

#include "kinshape/loop/linear_loop.h"
#include "kinshape/loop/metrics.h"
#include "numerics/machines.h"

namespace kinshape::testing {
namespace {

// With these weights the LQR of q'' = q + u is u = -4 q - 3 q'.
RunSetup LoopWith(std::vector<std::string> flaws) {
  flaws.emplace_back(
      "controller={law: lqr, weights: {state: [8, 1], input: [1]}}");
  return Prepare(OneJoint("-a^2 / 2"), flaws);
}

TEST(LinearisedLoop, HasThePolesOfTheCharacteristicPolynomial) {
  for (const double lag : {0.0, 0.05}) {
    const auto poles =
        LinearLoop(LoopWith({"actuators.lag=" + std::to_string(lag)})).Poles(0);
    ASSERT_EQ(poles.size(), lag > 0 ? 3 : 2);
    for (const std::complex<double>& s : poles) {
      const std::complex<double> plant = (s * s - 1.0) * (lag * s + 1.0);
      EXPECT_LT(std::abs(plant + 3.0 * s + 4.0), 2e-3 * std::abs(plant)) << s;
    }
  }
}

TEST(LinearisedLoop, HoldsItsInputExactly) {
  constexpr double kPeriod = 0.2;
  const double c = std::cosh(kPeriod);
  const double s = std::sinh(kPeriod);
  const Eigen::Matrix2d step =
      Eigen::Matrix2d{{c, s}, {s, c}} -
      Eigen::Vector2d(c - 1, s) * Eigen::RowVector2d(4, 3);
  RunSetup setup = LoopWith({});
  setup.stepping.control_period = kPeriod;
  const auto poles = LinearLoop(setup).Poles(0);
  ASSERT_EQ(poles.size(), 2);
  EXPECT_NEAR(
      (std::exp(kPeriod * poles[0]) + std::exp(kPeriod * poles[1])).real(),
      step.trace(), 1e-8);
  EXPECT_NEAR(std::exp(kPeriod * (poles[0] + poles[1])).real(),
              step(0, 0) * step(1, 1) - step(0, 1) * step(1, 0), 1e-8);
}

// The loop's gain is one where (w^2 + 1)^2 = 16 + 9 w^2.
TEST(LinearisedLoop, BearsTheDelayOfItsPhaseMargin) {
  const double crossover = std::sqrt((7 + std::sqrt(109.0)) / 2);
  const double margin = std::atan(0.75 * crossover) / crossover;
  const RunSetup setup = LoopWith({});
  const LinearLoop loop(setup);
  EXPECT_TRUE(loop.IsStable(0.999 * margin));
  EXPECT_FALSE(loop.IsStable(1.001 * margin));
  EXPECT_NEAR(std::abs(loop.Poles(margin)[0]), crossover, 2e-3);
  EXPECT_NEAR(RoughDelayMargin(setup, 0.5), margin, 0.5 / 64 + 0.001);
}

// Observes ten seconds of a motion of one joint, whose input is twice its
// error.
Summary Observed(
    const std::function<double(double)>& error,
    const std::function<void(Sample&, Observation&)>& more = nullptr) {
  MetricsRecorder recorder({{{"a", "m"}}, {{"u", "N"}}, {}});
  for (int step = 0; step <= 10'000; ++step) {
    const Vector q = Vector::Constant(1, error(0.001 * step));
    Sample sample{0.001 * step, q, 0 * q, 2 * q, 0 * q};
    Observation observation;
    if (more) more(sample, observation);
    recorder.Observe(sample, observation);
  }
  Summary summary;
  summary.figures = recorder.All(Status::kCompleted);
  return summary;
}

double MetricOf(const Summary& summary, const char* name) {
  return summary.metric(name).values[0];
}

TEST(Metrics, OfAnExponentialDecay) {
  const Summary summary =
      Observed([](double t) { return -3 * std::exp(-2 * t); },
               [](Sample& sample, Observation& observation) {
                 observation.saturated = sample.u[0] < -3;
               });
  EXPECT_NEAR(MetricOf(summary, "settling_time"), std::log(50) / 2, 1e-6);
  EXPECT_NEAR(MetricOf(summary, "final_error"), 3 * std::exp(-20), 1e-15);
  EXPECT_NEAR(MetricOf(summary, "time_saturated"), std::numbers::ln2 / 2,
              0.001);
  EXPECT_EQ(MetricOf(summary, "peak_input"), 6);
  EXPECT_EQ(MetricOf(summary, "overshoot"), 0);
}

TEST(Metrics, OfADampedAndOfALastingSwing) {
  const Summary damped = Observed([](double t) {
    return std::exp(-t) * (std::cos(3 * t) + std::sin(3 * t) / 3);
  });
  EXPECT_NEAR(MetricOf(damped, "overshoot"), std::exp(-std::numbers::pi / 3),
              1e-6);
  EXPECT_TRUE(std::isnan(MetricOf(
      Observed([](double t) { return std::cos(t); }), "settling_time")));
}

TEST(Metrics, FindTheShareOfEnergyThatIsNotAccountedFor) {
  const Summary summary = Observed(
      [](double t) { return std::exp(-t); },
      [](Sample& sample, Observation& observation) {
        sample.shaped_energy = 5 * std::exp(-2 * sample.time);
        observation.integrals.dissipated = 0.9 * (5 - sample.shaped_energy);
      });
  EXPECT_NEAR(MetricOf(summary, "energy_balance_error"), 0.1, 1e-8);
}

}  // namespace
}  // namespace kinshape::testing
