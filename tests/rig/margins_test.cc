// What `check` says of the stated loop, against runs and against the loop's
// frequency response.
#include <complex>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/model/feedback.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

double MarginOf(const Experiment& experiment, const std::string& name) {
  for (const Finding& finding : CheckMargins(experiment)) {
    if (finding.name == name) return finding.figure;
  }
  return kNaN;
}

// The largest speed from one share of a run to another.
double PeakSpeed(const Recording& run, double from, double to) {
  double peak = 0;
  for (const Sample& sample : run.log) {
    const double share = sample.time / run.summary.end_time;
    if (share >= from && share <= to) peak = std::max(peak, sample.v.norm());
  }
  return peak;
}

// Runs the model from so near the target that the loop is linear.
Recording Nudged(Experiment experiment, double seconds) {
  Scenario& scenario = experiment.scenario;
  scenario.initial_q = scenario.target.array() + 1e-7;
  scenario.simulation.plant = PlantKind::kModel;
  scenario.simulation.duration = seconds;
  return Record(experiment);
}

bool DiesAway(const Experiment& experiment) {
  const Recording run = Nudged(experiment, 24);
  const double late = PeakSpeed(run, 0.75, 1);
  return run.summary.status == Status::kCompleted && late < 1e-4 &&
         late < std::max(PeakSpeed(run, 0.25, 0.5), 1e-11);
}

TEST(Margins, AgreeWithRunsOnBothSides) {
  Random random(25);
  int gains_tried = 0;
  for (int draw = 0; draw < 12; ++draw) {
    const std::array files{"pendubot/paper.yaml", "cartpole/automatic.yaml",
                           "furuta/automatic.yaml", "acrobot/automatic.yaml"};
    std::vector<std::string> settings{"initial={q: [0, 0.01]}",
                                      "simulation={timestep: 0.001}"};
    for (const char* effect :
         {"simulation.control_period=0.005", "actuators.delay=0.003",
          "actuators.lag=0.004", "sensors.velocity=estimated",
          "controller.integral=true", "controller.law=lqr",
          "plant.viscous_friction=[0.002, 0]"}) {
      if (random.Uniform(0, 1) < 0.5) settings.emplace_back(effect);
    }
    SCOPED_TRACE(
        fmt::format("{} {}", files[draw % 4], fmt::join(settings, " ")));
    const Experiment base = Prepare(files[draw % 4], settings);
    ASSERT_TRUE(DiesAway(base));

    const double steps = MarginOf(base, "delay_margin") / 0.001;
    for (const double further :
         {std::floor(0.95 * steps), std::ceil(1.05 * steps)}) {
      Experiment late = base;
      late.scenario.effects.delay += 0.001 * further;
      EXPECT_EQ(DiesAway(late), further < steps) << further;
      EXPECT_EQ(FirstFailure(FullCheck(late)) == nullptr, further < steps);
    }
    for (const char* name : {"lower_gain_margin", "upper_gain_margin"}) {
      const double margin = MarginOf(base, name);
      if (margin == 0 || margin == kInfinity) continue;
      ++gains_tried;
      for (const double factor : {0.95, 1.05}) {
        Experiment changed = base;
        changed.scenario.effects.gain *= factor * margin;
        EXPECT_EQ(DiesAway(changed), (factor > 1) == (margin < 1))
            << name << " " << factor;
      }
    }
  }
  EXPECT_GT(gains_tried, 16);
}

// With one input, the delay margin is the phase margin over the crossover
// frequency, and an LQR bears any gain from one half upwards.
TEST(Margins, OfAnLqrAreThoseOfItsFrequencyResponse) {
  const Experiment experiment =
      Prepare("cartpole/automatic.yaml",
              {"controller.law=lqr", "simulation.timestep=1e-5", "initial={}"});
  const Linearization model(*experiment.model.system,
                            experiment.scenario.target);
  const Eigen::MatrixXd gain =
      RequireLqr(model, *experiment.scenario.weights).gain;
  const auto loop = [&](double frequency) {
    const std::complex<double> s(0, frequency);
    const auto entry = [&](int i, int j) {
      return s * s * model.inertia(i, j) + model.stiffness(i, j) +
             (i == j ? s * model.damping[i] : 0.0);
    };
    return ((gain(0, 0) + s * gain(0, 2)) * entry(1, 1) -
            (gain(0, 1) + s * gain(0, 3)) * entry(1, 0)) *
           model.input_matrix(0, 0) /
           (entry(0, 0) * entry(1, 1) - entry(0, 1) * entry(1, 0));
  };
  double crossover = 1000;
  while (std::abs(loop(crossover)) < 1) crossover *= 0.9999;
  const double expected = std::arg(-loop(crossover)) / crossover;
  EXPECT_NEAR(MarginOf(experiment, "delay_margin"), expected, 1e-3 * expected);
  EXPECT_THAT(MarginOf(experiment, "lower_gain_margin"),
              ::testing::AllOf(::testing::Gt(0.1), ::testing::Le(0.5)));
  EXPECT_EQ(MarginOf(experiment, "upper_gain_margin"), kInfinity);
}

TEST(StatedLoop, FailsCheckAndGrowsAtTheRateOfItsPole) {
  const Sandbox sandbox;
  for (const std::vector<std::string>& settings :
       {std::vector<std::string>{"actuators.lag=0.02"},
        {"simulation.control_period=0.04"},
        {"actuators.delay=0.02", "controller.integral=true"}}) {
    const std::string options =
        fmt::format("spidercrane/paper.yaml --json --set {}",
                    fmt::join(settings, " --set "));
    const Outcome check = sandbox.Shell("kinshape check " + options);
    EXPECT_EQ(check.status, 1) << options;
    const auto json = nlohmann::json::parse(check.out);
    EXPECT_EQ(json["valid"], false);
    EXPECT_LE(json["delay_margin"].get<double>(), 0);

    // It still runs, so that what goes wrong can be studied.
    const Recording run =
        Nudged(Prepare("spidercrane/paper.yaml", settings), 40);
    EXPECT_THAT(
        run.summary.warnings,
        ::testing::Contains(::testing::HasSubstr("the loop is unstable")));
    EXPECT_NEAR(
        std::log(PeakSpeed(run, 0.9, 1) / PeakSpeed(run, 0.4, 0.5)) / 20,
        json["poles"][0][0].get<double>(), 0.004);
  }
}

TEST(StatedLoop, IncludesThePlantAndLaterTargets) {
  const auto verdict = [](const Experiment& experiment) {
    return CheckStatedLoop(experiment)->verdict;
  };
  const std::string designed =
      WriteScenario(Prepare("acrobot/automatic.yaml").scenario).Yaml();
  for (const double scale : {0.4, 1.1, 2.0}) {
    const Experiment wrong = Prepare(
        designed, {fmt::format("plant.parameters.tip_mass_scale={}", scale)});
    EXPECT_EQ(verdict(wrong) == Verdict::kPass, scale == 1.1);
    EXPECT_EQ(DiesAway(wrong), scale == 1.1);
  }
  EXPECT_EQ(verdict(Prepare(designed, {"actuators.gain=-1"})), Verdict::kFail);

  // A delay between the margins of two targets fails only the weaker one.
  const std::vector<std::string> targets{"[0, 0]", "[0.6, -0.6]"};
  std::vector<double> margins;
  margins.reserve(targets.size());
  for (const std::string& target : targets)
    margins.push_back(
        MarginOf(Prepare("pendubot/paper.yaml",
                         {"controller.target=" + target, "initial={}"}),
                 "delay_margin"));
  const int weaker = margins[0] < margins[1] ? 0 : 1;
  const std::optional<Finding> row = CheckStatedLoop(
      Prepare("pendubot/paper.yaml",
              {"controller.target=" + targets[1 - weaker], "initial={}",
               "simulation.timestep=1e-4",
               fmt::format("actuators.delay={:.4f}",
                           (margins[0] + margins[1]) / 2 + 0.00045),
               fmt::format("controller.schedule=[{{time: 5, target: {}}}]",
                           targets[weaker])}));
  EXPECT_THAT(row->message,
              ::testing::StartsWith("from t = 5 s, the loop is unstable"));
}

}  // namespace
}  // namespace kinshape::testing
