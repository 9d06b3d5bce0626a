#include <algorithm>
#include <cmath>
#include <sstream>

#include <Eigen/Geometry>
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

TEST(Report, OpensWithTheMachineAndAVerdict) {
  const Sandbox sandbox;
  const Outcome outcome = sandbox.Shell(
      "kinshape run vtol/fast.yaml --out good && kinshape report good; "
      "kinshape run pendubot/paper.yaml --set initial.q=[1.2,0.3] --out bad; "
      "kinshape report bad");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string good = sandbox.Read("good/report.html");
  EXPECT_THAT(good.substr(0, good.find("<h2>")),
              AllOf(HasSubstr("<h1>A planar aircraft"), HasSubstr("<svg"),
                    Not(HasSubstr("<table>")),
                    HasSubstr("verdict pass\">The machine reaches its target "
                              "and settles in 9.7 s")));
  EXPECT_THAT(sandbox.Read("bad/report.html"),
              HasSubstr("verdict fail\">The run stops early"));
  EXPECT_THAT(sandbox.Read("good/report-errors.svg"),
              AllOf(HasSubstr("(m)"), Not(HasSubstr("rad"))));
  EXPECT_THAT(sandbox.Read("good/report-velocities-theta.svg"),
              HasSubstr("v (rad/s)"));
  EXPECT_THAT(sandbox.Read("good/report-phase-x.svg"),
              HasSubstr("velocity of x (m/s)"));
  EXPECT_THAT(sandbox.Read("good/report-Hd-log.svg"),
              AllOf(HasSubstr(">100<"), HasSubstr(">0.01<")));
  EXPECT_THAT(sandbox.Read("good/report-vd.svg"), HasSubstr("class=\"level\""));
}

// At the target, Md of the arrow a = 1, b = -5, s = 20 is [45, 5; 5, 1] / 20.
TEST(Report, DrawsTheEntriesOfMd) {
  const Sandbox sandbox;
  ASSERT_EQ(sandbox
                .Shell("kinshape run pendubot/paper.yaml --set initial.q=[0,0] "
                       "--set expect={} --out run && kinshape report run")
                .status,
            0);
  const std::string svg = sandbox.Read("run/report-md.svg");
  const auto height = [&](const std::string& color) {
    const std::size_t path = svg.rfind("d=\"M", svg.find("stroke=\"" + color));
    return std::stod(svg.substr(svg.find(' ', path)));
  };
  EXPECT_NEAR((height("#009e73") - height("#d55e00")) /
                  (height("#009e73") - height("#0072b2")),
              (5.0 - 1) / (45 - 1), 1e-3);
  EXPECT_THAT(sandbox.Read("run/report-curves.svg"),
              AllOf(HasSubstr(">z = 0.5<"), HasSubstr("the section")));
}

TEST(Report, HoldsADrawingAndTheWholeSafeContourAndCanDropTitles) {
  const Sandbox sandbox;
  const Outcome made = AmongInputs(
      sandbox,
      "kinshape run drawn.yaml --set simulation.duration=2 --out run && rm "
      "disks.xml && "
      "kinshape report run && kinshape report run --no-titles --out paper");
  ASSERT_EQ(made.status, 0) << made.err;
  EXPECT_THAT(sandbox.Read("run/report-machine.svg"), HasSubstr("#e58c26"));
  const std::string svg = sandbox.Read("run/report-vd.svg");
  const std::size_t from = svg.rfind("d=\"M", svg.find("stroke=\"#e0001a")) + 3;
  std::string path = svg.substr(from, svg.find('"', from) - from);
  std::ranges::replace_if(
      path, [](char letter) { return letter == 'M' || letter == 'L'; }, ' ');
  std::istringstream numbers(path);
  Eigen::AlignedBox2d extent;
  for (Eigen::Vector2d spot; numbers >> spot[0] >> spot[1];)
    extent.extend(spot);
  // The plot is 708 by 450 pixels.
  EXPECT_TRUE(
      Eigen::AlignedBox2d(Eigen::Vector2d(5, 5), Eigen::Vector2d(703, 445))
          .contains(extent));
  EXPECT_GT(extent.sizes()[0], 500);
  EXPECT_THAT(svg, HasSubstr(">Contours of Vd</text>"));
  EXPECT_THAT(sandbox.Read("paper/report-vd.svg"),
              Not(HasSubstr(">Contours of Vd</text>")));
  EXPECT_THAT(sandbox.Read("paper/report.html"),
              AllOf(HasSubstr(">Contours of Vd</text>"),
                    Not(::testing::ContainsRegex("[ >]-?nan[ <,]"))));
}

TEST(Report, GivesASweepAnIntervalOnlyIfItIsRandom) {
  const Sandbox sandbox;
  const std::string grid =
      "initial.q.0: {values: [-0.3, -0.1, 0.1, 0.2, 0.3]}, initial.q.1: "
      "{values: [0, 2]}";
  const Outcome outcome = sandbox.Shell(
      "kinshape sweep pendubot/basin.yaml --out grid --set 'sweep.vary={" +
      grid +
      "}' && kinshape report grid && "
      "kinshape sweep pendubot/basin.yaml --out drawn --set sweep.samples=2 "
      "--set 'sweep.vary={" +
      grid +
      ", system.parameters.m2: {uniform: [1.24, 1.26]}}' && kinshape report "
      "drawn");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(sandbox.Read("grid/report.html"),
              AllOf(HasSubstr("5 of 10 runs"), Not(HasSubstr("confidence"))));
  EXPECT_THAT(sandbox.Read("grid/report-basin.svg"),
              AllOf(HasSubstr("safe level"),
                    HasSubstr("start of the elbow (rad)"), HasSubstr(">yes<"),
                    HasSubstr(">no<"), Not(HasSubstr("color-bar"))));
  EXPECT_THAT(sandbox.Read("grid/report-settling-map.svg"),
              HasSubstr("color-bar"));
  // Wilson's interval for 10 of 20.
  EXPECT_THAT(sandbox.Read("drawn/report.html"),
              AllOf(HasSubstr("50.0 % (95 % confidence: 29.9 to 70.1 %)"),
                    HasSubstr("mass of link 2 (kg)")));
  EXPECT_THAT(sandbox.Read("drawn/report-basin.svg"), HasSubstr("color-bar"));
}

TEST(Report, DrawsALogAgainstItsPrediction) {
  const Sandbox sandbox;
  const Outcome made = sandbox.Shell(
      "kinshape run pendubot/paper.yaml --out run --set simulation.duration=4 "
      "--set expect={} && "
      "cut -d, -f1-3,6 run/log.csv | tr ,. ';,' >rig.csv && kinshape report "
      "rig.csv --out alone && "
      "kinshape report pendubot/paper.yaml rig.csv && "
      "kinshape report pendubot/paper.yaml rig.csv --set "
      "system.parameters.m2=3 --out wrong");
  ASSERT_EQ(made.status, 0) << made.err;
  EXPECT_THAT(sandbox.Read("rig.html"),
              HasSubstr("explains all of the motion"));
  EXPECT_THAT(sandbox.Read("rig-elbow.svg"),
              AllOf(HasSubstr("measured"), HasSubstr("predicted")));
  EXPECT_THAT(sandbox.Read("wrong/report.html"), HasSubstr("The fit is poor"));
  EXPECT_THAT(sandbox.Read("alone/report.html"), HasSubstr("q_elbow"));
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
