// What was written for, or by, each release. The files in tests/released are
// never edited.
#include <cmath>
#include <fstream>

#include <gmock/gmock.h>

#include "kinshape/host/locations.h"
#include "kinshape/support/csv.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

// Runs `script` in a copy of the sources and results of `release`, a folder of
// tests/released. Those of the first release are in that folder itself.
void ExpectSuccess(const Sandbox& sandbox, const std::string& release,
                   const std::string& script) {
  const std::string folder = Quote(SourceFolder() / "tests/released" / release);
  const Outcome outcome = sandbox.Shell("set -e; cp -r " + folder +
                                        "/{sources,results}/* .; " + script);
  EXPECT_EQ(outcome.status, 0) << script << outcome.out << outcome.err;
}

void ExpectBuildsAndWorks(const std::string& release,
                          const std::string& project, const std::string& use) {
  ExpectSuccess(Sandbox(), release,
                "cd " + project +
                    "; cmake -S . -B build -DCMAKE_BUILD_TYPE=Debug "
                    "-DCMAKE_PREFIX_PATH=" +
                    Quote(InstallPrefix()) + "; cmake --build build; " + use);
}

// `status` is the exit status with which the run ended.
void ExpectOpensAndRepeats(const std::string& release, const std::string& run,
                           double tolerance = 1e-8, int status = 0) {
  const Sandbox sandbox;
  ExpectSuccess(sandbox, release,
                "kinshape report " + run + "; set +e; kinshape run " + run +
                    " --out again; test $? = " + std::to_string(status));
  EXPECT_THAT(sandbox.Read(run + "/report.html"),
              ::testing::Not(::testing::HasSubstr("left out")));
  std::ifstream old_stream(sandbox.Path(run + "/log.csv"));
  std::ifstream new_stream(sandbox.Path("again/log.csv"));
  CsvReader before(old_stream, run);
  CsvReader now(new_stream, run);
  int rows = 0;
  for (; before.Next() && now.Next(); ++rows) {
    for (const std::string& name : before.header()) {
      const double wanted = before.Number(before.Column(name));
      const double found = now.Number(now.Column(name));
      if (std::isnan(wanted) && std::isnan(found)) continue;
      EXPECT_NEAR(found, wanted, tolerance * (1 + std::abs(wanted)))
          << run << " " << name;
    }
  }
  EXPECT_EQ(rows, 11);
}

TEST(Released, SourcesBuildAndWork) {
  const std::string run = "kinshape run scenario.yaml --plugin-path build";
  for (const char* plugin : {"ball_beam", "released_system", "released_solver"})
    ExpectBuildsAndWorks("", plugin, run);
  ExpectBuildsAndWorks("", "own_loop",
                       "build/own_loop " +
                           Quote(SourceFolder() / "scenes/vtol/fast.yaml") +
                           " | grep 'target: .*e-'");
  ExpectBuildsAndWorks("0.2.0", "flow_solver", run);
  ExpectBuildsAndWorks(
      "0.2.0", "rig_loop",
      "build/rig_loop ../rig/scenario.yaml | grep 'up after 2.174 s'");
}

TEST(Released, SourcesOfFirmwareCallANewExport) {
  ExpectSuccess(Sandbox(), "0.2.0",
                "kinshape export rig --out firmware --precision single;"
                "cc -DCONTROLLER_NO_MAIN firmware/*.c -lm;"
                "./a.out | grep 'tip is at 0.4[5-9] m'");
}

TEST(Released, SourcesOfALoopMoveTheTarget) {
  ExpectBuildsAndWorks("0.3.0", "live_loop",
                       "build/live_loop .. | grep 'all names work'");
}

TEST(Released, SourcesOfPluginsHaveSeveralFreeJoints) {
  // A drive makes the loop sampled, so the second run has no exact balance.
  ExpectBuildsAndWorks(
      "0.3.0", "two_bobs",
      "kinshape run scenario.yaml --plugin-path build --out designed;"
      "grep 'factor: [0-9]' designed/scenario.yaml;"
      "kinshape run designed --plugin-path build"
      " --set system.parameters.back_emf=2 --set simulation.duration=0.5"
      " --set 'expect={max_unmatched_force: 1e-7}'");
}

TEST(Released, SourcesOfFirmwareMoveTheTargetAndReadFaults) {
  // The run's motor is reversed, and an export is verified on a sound machine.
  ExpectSuccess(Sandbox(), "0.3.0",
                "cd firmware; sound='../watchdog --set actuators.gain=1';"
                "kinshape export $sound --out controller --precision single;"
                "kinshape export $sound --out excitation --excitation;"
                "kinshape export rail.yaml --out rail --name rail;"
                "kinshape export pose.yaml --out pose --name pose;"
                "cc -DCONTROLLER_NO_MAIN -DRAIL_NO_MAIN -DPOSE_NO_MAIN"
                " -Icontroller -Iexcitation -Irail -Ipose firmware.c */*.c -lm;"
                "./a.out | grep 'all calls work'");
}

TEST(Released, ResultsOpenAndTheirScenariosKeepTheirTrajectories) {
  for (const char* run : {"ode", "pfaffian", "coupled", "lqr"})
    ExpectOpensAndRepeats("", run);
  ExpectSuccess(Sandbox(), "",
                "kinshape report sweep; kinshape run sweep --row 3");
  for (const char* run : {"plan", "rig", "integral", "typed"})
    ExpectOpensAndRepeats("0.2.0", run);
}

TEST(Released, ResultsWithDrivesMovesAndBasesKeepTheirTrajectories) {
  for (const char* run :
       {"changed", "corner", "dc_motor", "definitions", "edge", "fallback",
        "file_drives", "locked", "mc", "path_formula", "quadrotor", "rounded",
        "servos", "stepper", "steps", "steps_sampled", "two_wheeler"})
    ExpectOpensAndRepeats("0.3.0", run);
  // Their planners turn a change of 1e-14 in a mass into one of nearly 1e-8 in
  // the log, so a change of rounding alone could break the usual tolerance.
  for (const char* run : {"move", "path_table", "replan"})
    ExpectOpensAndRepeats("0.3.0", run, 1e-6);
  ExpectOpensAndRepeats("0.3.0", "watchdog", 1e-8, /*status=*/1);
  // The weak motor of row 0 lets the pole fall.
  ExpectSuccess(Sandbox(), "0.3.0",
                "kinshape report sweep; kinshape run sweep --row 3;"
                "kinshape run sweep --row 0 --json | grep left_domain");
}

}  // namespace
}  // namespace kinshape::testing
