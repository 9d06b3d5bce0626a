#include "kinshape/study/sweep.h"

#include <set>
#include <sstream>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/support/csv.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kSweep = R"(
system: {plugin: vtol}
solver: {md: [[1.8, 0, 0.3], [0, 1, 0], [0.3, 0, 0.1]]}
controller: {kp: [0.5, 1], kv: [3, 0.15]}
initial: {q: [1, 1, 0]}
simulation: {duration: 1}
sweep:
  seed: 7
  samples: 10
  vary:
    controller.kv.0: {values: [1, -2, 3]}
    initial.q.2: {uniform: [-2, 2]}
)";

class SweepCommand : public ::testing::Test {
 protected:
  void SetUp() override {
    sandbox_.Write("sweep.yaml", kSweep);
    const Outcome outcome =
        sandbox_.Shell("kinshape sweep sweep.yaml --jobs 1 --out one");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    rows_ = sandbox_.Read("one/runs.csv");
  }

  const Sandbox& sandbox() const { return sandbox_; }
  const std::string& rows() const { return rows_; }

 private:
  Sandbox sandbox_;
  std::string rows_;
};

TEST_F(SweepCommand, GivesTheSameBytesForAnyJobs) {
  ASSERT_EQ(
      sandbox().Shell("kinshape sweep sweep.yaml --jobs 5 --out five").status,
      0);
  EXPECT_EQ(sandbox().Read("five/runs.csv"), rows());
}

// An axis that changes nothing makes each run be prepared from its scenario.
TEST(Sweep, OverStartsAloneGivesTheSameRowsByItsShortCut) {
  const Sandbox sandbox;
  const auto rows = [&](const std::string& more, int columns) {
    return sandbox
        .Shell(fmt::format("kinshape sweep pendubot/paper.yaml --out out "
                           "--force --set simulation.duration=0.2 "
                           "--set 'sweep.vary={{initial.q.1: {{values: [0.1, "
                           "2, 6.4]}}, initial.v.0: {{values: [0, 0.3]}}{}}}' "
                           ">&2; cut -d, -f2,3,{}- out/runs.csv",
                           more, columns))
        .out;
  };
  const std::string quick = rows("", 4);
  EXPECT_THAT(quick, ::testing::ContainsRegex(
                         "0.1,0.3,completed.*2,0,invalid.*6.4,0,completed"));
  EXPECT_EQ(quick, rows(", controller.kv.0: {values: [14]}", 5));
}

TEST_F(SweepCommand, FailuresAreRowsAndAnyRowReplays) {
  std::istringstream stream(rows());
  CsvReader reader(stream, "runs.csv");
  int count = 0;
  int replayed = 0;
  for (; reader.Next(); ++count) {
    const bool valid = reader.Number(1) > 0 && std::cos(reader.Number(2)) > 0.1;
    ASSERT_EQ(reader.Text(reader.Column("status")) == "invalid", !valid)
        << count;
    if (!valid || count % 5 != 0) continue;
    for (const std::string& how :
         {fmt::format("one --row {}", count),
          fmt::format(
              "sweep.yaml --set controller.kv.0={} --set initial.q.2={}",
              reader.Text(1), reader.Text(2))}) {
      const Outcome outcome = sandbox().Shell("kinshape run --json " + how);
      EXPECT_EQ(nlohmann::json::parse(outcome.out)["final_error"].get<double>(),
                reader.Number(reader.Column("final_error")));
      ++replayed;
    }
  }
  EXPECT_EQ(count, 30);
  EXPECT_GT(replayed, 0);
}

TEST_F(SweepCommand, ResumesAfterATornRowAndKeepsWhatIsThere) {
  std::string kept = rows();
  kept.replace(kept.find(",completed,"), 11, ",kept_as_is,");
  sandbox().Write("one/runs.csv", kept.substr(0, kept.size() / 2));
  ASSERT_EQ(sandbox().Shell("kinshape sweep sweep.yaml --out one").status, 0);
  EXPECT_EQ(sandbox().Read("one/runs.csv"), kept);

  const Outcome other =
      sandbox().Shell("kinshape sweep sweep.yaml --set sweep.seed=8 --out one");
  EXPECT_EQ(other.status, 2);
  EXPECT_EQ(sandbox().Read("one/runs.csv"), kept);
}

TEST_F(SweepCommand, ResumesAfterASignal) {
  const std::string sweep =
      "kinshape sweep sweep.yaml --set sweep.samples=60 --out ";
  ASSERT_EQ(sandbox().Shell(sweep + "whole").status, 0);
  for (const std::string signal : {"KILL", "TERM"}) {
    const Outcome outcome = sandbox().Shell(
        fmt::format("{0}{1} --jobs 1 & until [ -f {1}/runs.csv ] && [ $(wc -l "
                    "< {1}/runs.csv) -gt 3 ]; do sleep 0.01; done; "
                    "kill -{1} $!; wait; {0}{1}",
                    sweep, signal));
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(sandbox().Read(signal + "/runs.csv"),
              sandbox().Read("whole/runs.csv"));
  }
}

TEST(Sweep, ReusesTheDesignWhenOnlyTheStartChanges) {
  const auto designs = [](const std::string& key) {
    Workbench workbench(ShippedPlugins());
    const Sweep sweep(
        MakeDocument(
            "{system: {plugin: pendubot}, initial: {q: [0.1, 0]}}",
            {fmt::format("sweep.vary={{{}: {{linspace: [0.1, 0.5, 5]}}}}",
                         key)}),
        workbench);
    std::set<double> gains;
    const int before = workbench.designs_made();
    for (int run = 0; run < sweep.size(); ++run)
      gains.insert(
          (*workbench.Prepare(sweep.Scenario(run)).scenario.numbers.kp)(0, 0));
    return std::pair<int, int>(workbench.designs_made() - before, gains.size());
  };
  EXPECT_EQ(designs("initial.q.0"), std::pair(1, 1));
  EXPECT_EQ(designs("plant.parameters.i2"), std::pair(1, 1));
  EXPECT_EQ(designs("system.parameters.i2"), std::pair(5, 5));
}

TEST(Sweep, DesignsTheObserversAnewForEachMachine) {
  const std::string scenario =
      "{system: {plugin: pendubot}, controller: {integral: true}, sensors: "
      "{velocity: estimated}, sweep: {vary: {system.parameters.gravity: "
      "{values: [1]}}}}";
  Workbench workbench(ShippedPlugins());
  const Sweep sweep(MakeDocument(scenario), workbench);
  const RigChoice row = workbench.Prepare(sweep.Scenario(0)).scenario.rig;
  const RigChoice alone =
      Prepare(scenario, {"system.parameters.gravity=1"}).scenario.rig;
  EXPECT_EQ(row.time_constant, alone.time_constant);
  EXPECT_EQ(row.bandwidth, alone.bandwidth);
  EXPECT_NE(row.bandwidth, sweep.base().scenario.rig.bandwidth);
}

TEST(Sweep, GivesEachMachineTheRunThatItHasAlone) {
  std::vector<double> times;
  for (const char* own : {"constants.L=0.05", "constants.L=1"}) {
    Workbench workbench(ShippedPlugins());
    const Sweep sweep(MakeDocument(InputFile("stale_sweep"), {own}), workbench);
    times.push_back(
        Record(workbench.Prepare(sweep.Scenario(2)))["settling_time"]);
  }
  const double alone = Record(
      Prepare(InputFile("stale_sweep"), {"constants.L=8"}))["settling_time"];
  EXPECT_THAT(times, ::testing::Each(::testing::DoubleNear(alone, 0.05)));
}

TEST(Sweep, ReadsAnIncludedFileAgainOnceItIsEdited) {
  const Sandbox sandbox;
  AmongInputs(sandbox, "sed -i s/sticky.xml/outer.xml/ sticky.yaml");
  sandbox.Write("outer.xml",
                R"(<mujoco><include file="sticky.xml"/></mujoco>)");
  Workbench workbench(ShippedPlugins());
  const auto friction = [&] {
    return (*workbench.Prepare(Document::Load(sandbox.Path("sticky.yaml")))
                 .scenario.rig.friction->coulomb)[0];
  };
  EXPECT_EQ(friction(), 2);
  sandbox.Shell(
      R"(sed -i 's/loss="2"/loss="1"/' sticky.xml; touch -d tomorrow sticky.xml)");
  EXPECT_EQ(friction(), 1);
}

TEST(Sweep, DrawsFromTheStatedDistributions) {
  Workbench workbench(ShippedPlugins());
  const Sweep sweep(
      MakeDocument(kSweep,
                   {"sweep={samples: 1000, vary: {initial.v.0: {linspace: [0, "
                    "1, 11]}, initial.q.0: {normal: [2, 0.5]}}}"}),
      workbench);
  ASSERT_EQ(sweep.size(), 11000);
  EXPECT_EQ(sweep.Values(3999)[0], 0.3);
  Eigen::ArrayXd draws(sweep.size());
  for (int run = 0; run < sweep.size(); ++run)
    draws[run] = sweep.Values(run)[1];
  EXPECT_NEAR(draws.mean(), 2, 0.02);
  EXPECT_NEAR(std::sqrt((draws - 2).square().mean()), 0.5, 0.02);
}

TEST(Sweep, TakesListedDrawsTogether) {
  Workbench workbench(ShippedPlugins());
  const auto with_samples = [&](const char* samples) {
    return Sweep(
        MakeDocument(
            "pendubot/paper.yaml",
            {"sweep={vary: {initial.q.0: {values: [0, 0.1]}, initial.q.1: "
             "{draws: [0.2, 0.3]}, initial.v.0: {draws: [4, 5]}}}",
             samples}),
        workbench);
  };
  EXPECT_THAT(with_samples("sweep.samples=2").Values(3),
              ::testing::ElementsAre(0.1, 0.3, 5));
  EXPECT_THROW(with_samples("sweep.samples=3"), InputError);
}

TEST(Sweep, JudgesAllStartsByOneBand) {
  Workbench workbench(ShippedPlugins());
  const auto band_of = [&](const std::string& vary) {
    return Sweep(
               MakeDocument(InputFile("limited_cart"), {"sweep.vary=" + vary}),
               workbench)
        .Scenario(0);
  };
  const std::string key = "simulation.settling_band";
  EXPECT_EQ(band_of("{initial.q.1: {values: [0.001, 2 * pi - 0.3]}}")
                .Find(key)
                ->Inline(),
            "[0.006, 0.006]");
  EXPECT_EQ(
      band_of("{initial.q.0: {linspace: [0, 200, 3]}}").Find(key)->Inline(),
      "[4, 0.1]");
  EXPECT_EQ(band_of("{plant.constants.M: {values: [1, 2]}}").Find(key),
            nullptr);
}

// A run six times as long shows which starts do converge.
TEST(Sweep, TellsRunsThatAreStillConvergingFromTheOthers) {
  const Sandbox sandbox;
  const auto column = [&](const std::string& name, double seconds) {
    AmongInputs(
        sandbox,
        fmt::format("kinshape sweep limited_cart.yaml --out out --force --set "
                    "controller.law=lqr --set simulation.duration={} --set "
                    "'sweep.vary={{initial.q.1: {{values: [0.001, 0.6, 1.5]}}, "
                    "actuators.gain: {{values: [1, 0]}}, "
                    "plant.viscous_friction.1: {{values: [0.002]}}}}'",
                    seconds));
    std::istringstream stream(sandbox.Read("out/runs.csv"));
    std::string cells;
    for (CsvReader reader(stream, "runs.csv"); reader.Next();)
      cells += reader.Text(reader.Column(name));
    return cells;
  };
  EXPECT_EQ(column("settled", 12), "101000");
  EXPECT_EQ(column("settled", 1.4), "100000");
  EXPECT_EQ(column("converging", 1.4), "001000");
  ASSERT_EQ(sandbox.Shell("kinshape report out").status, 0);
  EXPECT_THAT(sandbox.Read("out/report-share-map.svg"),
              ::testing::AllOf(HasSubstr(">yes<"), HasSubstr(">no<"),
                               HasSubstr(">still converging<")));
}

TEST(Sweep, NamesMistakes) {
  const Sandbox sandbox;
  sandbox.Write("sweep.yaml", kSweep);
  for (const auto& [setting, message] :
       std::initializer_list<std::pair<std::string, std::string>>{
           {"sweep.vary={initial.q.3: {values: [1]}}",
            "did you mean 'initial.q."},
           {"sweep.vary={initial.q.0: {linspace: [0, 1]}}", "from, to, count"},
           {"sweep.vary={initial.q.0: {gauss: [0, 1]}}", "unknown key"},
           {"sweep.samples=1e7", "limit of 10000000 runs"}}) {
    const Outcome outcome =
        sandbox.Shell("kinshape sweep sweep.yaml --set " + Quote(setting));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
  EXPECT_FALSE(sandbox.Has("runs"));
}

}  // namespace
}  // namespace kinshape::testing
