// Results are right, repeatable, and never lost.
#include <fstream>
#include <sstream>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/log.h"
#include "kinshape/support/files.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

const std::string kShortRun =
    "kinshape run pendubot/paper.yaml --set expect={} --set "
    "simulation.duration=0.5";

std::vector<std::vector<double>> Columns(const std::filesystem::path& file,
                                         int count) {
  std::ifstream stream(file);
  CsvReader reader(stream, file);
  std::vector<std::vector<double>> columns(count);
  while (reader.Next()) {
    for (int i = 0; i < count; ++i)
      columns[i].push_back(
          reader.Number(i + 1 < count ? i : reader.Column("Hd")));
  }
  return columns;
}

// The logs in tests/reference come from closed-form laws integrated with SciPy.
TEST(Results, AgreeWithAnIndependentSolution) {
  const Sandbox sandbox;
  // Each count is that of the columns: the time, q, v, u and Hd.
  for (const auto& [name, count] : {std::pair{"pendubot_ode", 7},
                                    {"pendubot_pfaffian", 7},
                                    {"vtol_constant", 10},
                                    {"spidercrane_pfaffian", 10},
                                    {"ball_beam", 7},
                                    {"cart_pole", 7},
                                    {"wheel", 7},
                                    {"puck", 12}}) {
    const std::string stem = SourceFolder() / "tests/reference" / name;
    const auto wanted = Columns(stem + ".csv", count);
    const bool typed =
        ReadText(stem + ".yaml", 1 << 20).find("plugin: formula") !=
        std::string::npos;
    for (const std::string plant : {"mujoco", "model"}) {
      if (typed && plant == "mujoco") continue;
      ASSERT_EQ(
          sandbox
              .Shell(fmt::format(
                  "kinshape run {} --force --out out --set simulation.plant={}",
                  Quote(stem + ".yaml"), plant))
              .status,
          0);
      const auto got = Columns(sandbox.Path("out/log.csv"), count);
      for (std::size_t i = 0; i < wanted.size(); ++i) {
        const double peak = Eigen::Map<const Eigen::VectorXd>(
                                wanted[i].data(), std::ssize(wanted[i]))
                                .cwiseAbs()
                                .maxCoeff();
        EXPECT_THAT(got[i],
                    ::testing::Pointwise(
                        ::testing::DoubleNear(1e-5 * (1 + peak)), wanted[i]))
            << name << " column " << i;
      }
    }
  }
}

TEST(Results, TheFilledInScenarioRepeatsTheRunToTheByte) {
  for (const std::string scenario :
       {"pendubot/dfki.yaml --set sensors.position_noise=1e-3 --set "
        "actuators.delay=0.004",
        "spidercrane/paper.yaml --set solver={} --set controller={}",
        "acrobot/automatic.yaml"}) {
    const Sandbox sandbox;
    const Outcome outcome = sandbox.Shell(
        "kinshape run " + scenario +
        " --set expect={} --set simulation.duration=0.5 --out a && "
        "kinshape run a/scenario.yaml --out b && diff -r a b");
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    const auto versions =
        nlohmann::json::parse(sandbox.Read("a/summary.json"))["versions"];
    EXPECT_EQ(versions["mujoco"], MujocoVersion());
    EXPECT_EQ(versions["plugins"].size(), 2);
  }
}

TEST(Results, AreNeverSilentlyOverwritten) {
  const Sandbox sandbox;
  ASSERT_EQ(sandbox.Shell(kShortRun + " && " + kShortRun).status, 0);
  EXPECT_TRUE(sandbox.Has("runs/paper-2/summary.json"));
  const std::string log = sandbox.Read("runs/paper/log.csv");
  const std::string other =
      kShortRun + " --set initial.q.0=0.1 --out runs/paper";
  const Outcome refused = sandbox.Shell(other);
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("--force"));
  EXPECT_EQ(sandbox.Read("runs/paper/log.csv"), log);
  EXPECT_EQ(sandbox.Shell(other + " --force").status, 0);
  EXPECT_NE(sandbox.Read("runs/paper/log.csv"), log);
}

// Starts a very long run, signals it once it has written rows, and returns its
// status.
int Signalled(const Sandbox& sandbox, const std::string& signal) {
  return sandbox
      .Shell("set -m; " + kShortRun +
             " --set simulation.duration=1e5 --out out & until [ -f "
             "out/log.csv ] && " +
             "[ $(wc -l < out/log.csv) -gt 9 ]; do sleep 0.01; done; kill -" +
             signal + " $!; wait $!")
      .status;
}

TEST(Results, CtrlCLeavesWholeRowsAndItsStatus) {
  const Sandbox sandbox;
  EXPECT_EQ(Signalled(sandbox, "INT"), 1);
  const auto summary = nlohmann::json::parse(sandbox.Read("out/summary.json"));
  EXPECT_EQ(summary["status"], "interrupted");
  EXPECT_EQ(Columns(sandbox.Path("out/log.csv"), 2)[0].back(),
            summary["end_time"]);
}

TEST(Results, AKillLeavesNoSummary) {
  const Sandbox sandbox;
  EXPECT_EQ(Signalled(sandbox, "KILL"), 137);
  EXPECT_FALSE(sandbox.Has("out/summary.json"));
  EXPECT_GT(Columns(sandbox.Path("out/log.csv"), 2)[0].size(), 8);
}

TEST(Results, AFailureToWriteIsAnError) {
  const Sandbox sandbox;
  const Outcome full = sandbox.Shell("ulimit -f 50; " + kShortRun +
                                     " --set simulation.duration=9 --out out");
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("cannot write out/log.csv"));
  EXPECT_TRUE(sandbox.Read("out/log.csv").ends_with('\n'));
  EXPECT_FALSE(sandbox.Has("out/summary.json"));
  EXPECT_EQ(
      sandbox.Shell("touch file; " + kShortRun + " --out file/out").status, 2);
  EXPECT_EQ(sandbox.Shell(kShortRun + " --json > /dev/full").status, 1);
}

TEST(Results, ExitStatusesFollowTheOutcome) {
  const Sandbox sandbox;
  EXPECT_EQ(sandbox.Shell(kShortRun + " --set expect.final_error=0.01").status,
            1);
  const Outcome fallen = sandbox.Shell(
      kShortRun +
      " --set simulation.duration=9 --set actuators.limit=1 --json");
  EXPECT_EQ(fallen.status, 1);
  EXPECT_EQ(nlohmann::json::parse(fallen.out)["status"], "left_domain");
  EXPECT_THAT(fallen.err, HasSubstr("at t = "));
  EXPECT_EQ(
      sandbox.Shell("kinshape check pendubot/paper.yaml --set controller.kp=1")
          .status,
      1);
  EXPECT_THAT(
      nlohmann::json::parse(sandbox.Shell("kinshape rnu x --json").out)["error"]
          .get<std::string>(),
      HasSubstr("did you mean 'run'"));
}

TEST(Results, TextStaysTextInCsv) {
  std::istringstream stream("a,b\n" + CsvCell("=1+1") + "," +
                            CsvCell("say \"x\",\ny") + "\n");
  CsvReader reader(stream, "test");
  ASSERT_TRUE(reader.Next());
  EXPECT_EQ(reader.Text(0), "'=1+1");
  EXPECT_EQ(reader.Text(1), "say \"x\", y");
}

}  // namespace
}  // namespace kinshape::testing
