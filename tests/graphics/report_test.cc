#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Report, OpensInChromiumWithNoErrorsAndKeepsTextAsText) {
  const Sandbox sandbox;
  const std::string name = "<script>throw 1<x>&";
  const Outcome made = sandbox.Shell(
      "kinshape run vtol/paper.yaml --out paper && kinshape run vtol/fast.yaml "
      "--out " +
      Quote(name) + " && kinshape report paper " + Quote(name) + " --out both");
  ASSERT_EQ(made.status, 0) << made.err;
  const auto open = [&](const std::string& file) {
    Outcome page = sandbox.Shell(
        "chromium --headless --no-sandbox --disable-gpu "
        "--disable-background-networking "
        "--disable-component-update --host-resolver-rules='MAP * ~NOTFOUND' "
        "--user-data-dir=profile "
        "--enable-logging=stderr --dump-dom file://$PWD/" +
        file);
    EXPECT_EQ(page.status, 0);
    return page;
  };
  sandbox.Write("broken.html", "<script>throw 1</script>");
  ASSERT_THAT(open("broken.html").err, HasSubstr("CONSOLE"))
      << "errors would go unseen";
  const Outcome page = open("both/report.html");
  EXPECT_THAT(page.err, Not(HasSubstr("CONSOLE")));
  EXPECT_THAT(
      page.out,
      AllOf(HasSubstr("&lt;script&gt;throw"), Not(HasSubstr("<script")),
            Not(HasSubstr(" src=")), HasSubstr("theta (rad)"),
            HasSubstr("<td>31.75</td><td>9.6992</td>"),
            HasSubstr("outside the domain"), HasSubstr("proposition_1")));
  EXPECT_THAT(open("both/report-path.svg").out,
              AllOf(HasSubstr("x (m)"), Not(HasSubstr("parsererror"))));
}

TEST(Report, AMillionRowsGiveASmallPageThatKeepsThePeaks) {
  const Sandbox sandbox;
  ASSERT_EQ(sandbox.Shell("kinshape run pendubot/paper.yaml --out run").status,
            0);
  std::string log = "time,q_a,q_b,v_a,v_b,u_a,H,Hd,target_a,target_b\n";
  for (int row = 0; row < 1'000'000; ++row) {
    const int wobble = row % 7 - 3;
    log += fmt::format("{0},{1},{1},0,0,{2},{1},{1},0,0\n", row, wobble,
                       row == 333'333   ? 4000
                       : row == 777'777 ? -2000
                                        : wobble);
  }
  sandbox.Write("run/log.csv", log);
  ASSERT_EQ(sandbox.Shell("kinshape report run").status, 0);
  EXPECT_LT(sandbox.Read("run/report.html").size(), 2'000'000);
  EXPECT_THAT(sandbox.Read("run/report-inputs.svg"),
              AllOf(HasSubstr(">4000<"), HasSubstr(">-2000<")));
}

TEST(Report, DrawsASweepWithItsIntervalAndTheSafeLevel) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape sweep pendubot/basin.yaml --out basin --set "
      "'sweep.vary={initial.q.0: {values: [-0.3, -0.1, 0.1, 0.2, 0.3]}, "
      "initial.q.1: {values: [0, 2]}}' && kinshape report basin");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  // Wilson's interval for 5 of 10.
  EXPECT_THAT(sandbox.Read("basin/report.html"),
              HasSubstr("50.0 % (95 % confidence: 23.7 to 76.3 %)"));
  EXPECT_THAT(sandbox.Read("basin/report-basin.svg"),
              AllOf(HasSubstr("safe level"), HasSubstr("initial elbow (rad)")));
}

TEST(Report, SaysWhatIsMissingAndKeepsOtherPages) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape run pendubot/dfki.yaml --out run && rm run/summary.json && "
      "sed -i s/pendubot/gone/ run/scenario.yaml && kinshape report run");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(sandbox.Read("run/report.html"),
              AllOf(HasSubstr("cannot be made again"),
                    HasSubstr("no summary.json"), HasSubstr("<svg")));
  sandbox.Write("mine.html", "mine");
  EXPECT_EQ(sandbox.Shell("kinshape report run --out mine.html").status, 2);
  EXPECT_EQ(sandbox.Read("mine.html"), "mine");
}

}  // namespace
}  // namespace kinshape::testing
