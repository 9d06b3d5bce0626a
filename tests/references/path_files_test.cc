// Paths from files: how they are read, and that they stay with their rows.
#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pointwise;

class PathFiles : public ::testing::Test {
 protected:
  std::string Setting(const std::string& text) const {
    box_.Write("route.csv", text);
    return "controller.path=" + box_.Path("route.csv").string();
  }
  Experiment Load(const std::string& text,
                  const std::string& scenario = "vtol/figure_eight.yaml") {
    return workbench_.Load(MakeDocument(scenario, {Setting(text)}));
  }
  // The machine starts at rest at its target.
  Experiment Plan(const std::string& scenario, const std::string& text,
                  double duration) const {
    return Prepare(scenario, {Setting(text), "initial={}", "expect={}",
                              fmt::format("simulation.duration={}", duration)});
  }

  // How far the machine gets outside the range of the rows on either side.
  static double Overshoot(const Experiment& experiment) {
    const PathChoice& path = *experiment.scenario.path;
    const std::size_t count = path.joints.size();
    double most = 0;
    for (const Sample& sample : Record(experiment).log) {
      const std::size_t next =
          std::ranges::upper_bound(path.times, sample.time) -
          path.times.begin();
      for (std::size_t i = 0; i < count; ++i) {
        const auto [low, high] = std::minmax(
            path.positions[(std::max<std::size_t>(next, 1) - 1) * count + i],
            path.positions[std::min(next, path.times.size() - 1) * count + i]);
        const double q = sample.q[path.joints[i]];
        most = std::max({most, low - q, q - high});
      }
    }
    return most;
  }

 private:
  Sandbox box_;
  Workbench workbench_{ShippedPlugins()};
};

TEST_F(PathFiles, RestBetweenEqualRowsAndOvershootNone) {
  for (const auto& [scenario, rows] :
       {std::pair("cartpole/automatic.yaml",
                  "time,cart\n0,0\n2,0\n2.5,0.1\n3,0.4\n12,0.4\n"),
        std::pair("quadrotor/automatic.yaml",
                  "time,z\n0,1\n1,1\n2,0.2\n9,0.2\n10,1\n11,1\n"),
        std::pair("gantry/automatic.yaml",
                  "time,bridge,trolley\n0,0,0\n1,0,0\n4,0.8,0\n5,0.8,0\n"
                  "9,0.8,0.5\n")}) {
    const Experiment experiment = Plan(scenario, rows, 14);
    EXPECT_LT(Overshoot(experiment), 2e-3) << scenario;
  }
}

// The peaks of the sine lie between two equal rows.
TEST_F(PathFiles, FollowTheSmoothCurveThatTheirRowsSample) {
  const auto sine = [](double time) {
    return 0.5 * std::sin(2 * std::numbers::pi * time / 3);
  };
  std::string rows = "time,cart\n";
  for (int row = 0; row <= 120; ++row)
    rows += fmt::format("{:.1f},{:.6f}\n", 0.1 * row, sine(0.1 * row));
  for (const Sample& sample :
       Record(Plan("cartpole/automatic.yaml", rows, 11)).log) {
    if (sample.time < 8) continue;
    ASSERT_NEAR(sample.q[0], sine(sample.time), 2e-4) << sample.time;
  }
}

TEST_F(PathFiles, SayWhenTheyEndTooFastToStopOnTheLastRow) {
  const std::string rows = "time,cart\n0,0\n2,0\n3,0.1\n3.5,0.4\n";
  EXPECT_THAT(Plan("cartpole/automatic.yaml", rows, 8).warnings,
              Contains(HasSubstr("beyond the last row")));
  const Experiment repeated =
      Plan("cartpole/automatic.yaml", rows + "6,0.4\n", 8);
  EXPECT_THAT(repeated.warnings, IsEmpty());
  EXPECT_LT(Overshoot(repeated), 2e-3);
}

TEST_F(PathFiles, GiveTheSameRowsInEveryForm) {
  for (const char* text :
       {"time,x,y\n0,0,0\n1.5,0.25,-0.125\n3,1,2",
        "time, x, y\r\n0, 0, 0\r\n1.5, 0.25, -0.125\r\n3, 1, 2\r\n",
        "Route 2\n\nT;X;Y;Remarks\n0;0;0;\n1,5;0,25;-0,125;up 2\n3;1;2;\n;;;\n",
        "time (s) x (m) y (m)\n0 0 0\n1,5 0,25 -0,125\n3 1 2\n",
        "q_y\tx [cm]\ttime_ms\n0\t0\t0\n-0.125\t25\t1500\n2\t100\t3000\n",
        "```\ntime,x,y\n0,0,0\n# 2,2,2\n1.5,0.25,-0.125\n3,1,2\n```\n",
        ",time,x,y\n,s,mm,m\n0,0,0,0\n1,1.5,250,-0.125\n2,3,1000,2\n",
        "time,x,y,speed\n0,0,0\n1.5,0.25,-0.125,7\n3,1,2\n"}) {
    const PathChoice path = *Load(text).scenario.path;
    EXPECT_THAT(path.joints, ElementsAre(0, 1)) << text;
    EXPECT_THAT(path.times, ElementsAre(0, 1.5, 3)) << text;
    EXPECT_THAT(path.positions,
                Pointwise(DoubleNear(1e-12), {0., 0., 0.25, -0.125, 1., 2.}))
        << text;
  }
}

// A log's reader would skip most of these rows, and the path would change.
TEST_F(PathFiles, AreRefusedRatherThanReadWithoutARow) {
  for (const auto& [text, reason] :
       {std::pair("time,x\nn/a,0\n1,1\n2,2\n", ":2: the column 'time' has"),
        std::pair("time,x\n0,0\n\n#N/A,1\n2,2\n", ":4: the column 'time' has"),
        std::pair("time,x\n0,0\n1,nan\n2,2\n", ":3: the column 'x' has 'nan'"),
        std::pair("time,x\n0,0\n1\n2,2\n", ":3: the column 'x' has ''"),
        std::pair("time,x\n0,0\n1,0,5\n2,2\n3,3\n", ":3: the row has 3 cells"),
        std::pair("time,x (ft)\n0,0\n1,1\n", "cannot be converted"),
        std::pair("time,x (deg)\n0,0\n1,1\n", "give it in m"),
        std::pair("time,x,x\n0,0,0\n1,1,1\n", "could both be"),
        std::pair("0,0\n1,1\n", "no column 'time'")}) {
    EXPECT_THAT(Refusal("vtol/figure_eight.yaml", {Setting(text)}),
                HasSubstr(reason));
  }
}

}  // namespace
}  // namespace kinshape::testing
