// The real window under Xvfb, and the files that `render` makes.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/host/locations.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

class Graphics : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(HelperFolder() / "kinshape-view") ||
        !std::filesystem::exists(HelperFolder() / "kinshape-render")) {
      GTEST_SKIP() << "built without OpenGL";
    }
    box_.Write("rest.yaml",
               "system: {plugin: pendubot}\nsolver: {a: 1, b: -5, schur: "
               "20}\ncontroller: {kp: 600, kv: 14}\n");
  }

  const Sandbox& box() const { return box_; }

  // Opens the viewer, runs `steps`, quits, and returns the viewer's outcome.
  // The steps wait on what the window's title says, never on the clock.
  Outcome Drive(const std::string& arguments, const std::string& steps) const {
    box_.Write("drive.sh", "set -e\ntimeout 240 kinshape view " + arguments +
                               R"sh( --json & viewer=$!
trap 'kill $viewer 2>/dev/null || true' EXIT
window=$(timeout 120 xdotool search --sync --name 'kinshape: ')
title() { xdotool getwindowname "$window"; }
eventually() { for _ in $(seq 2400); do if "$@"; then return; fi; sleep 0.05; done; echo "never: $* ($(title))" >&2; exit 9; }
titled() { [[ $(title) =~ $1 ]]; }
point() { xdotool mousemove --window "$window" "$@"; }
# The text field and the slider of a dial, at the height of its name.
enter() { point 250 "$1" click 1; xdotool type -- "$2"; xdotool key Return; }
slide() { point "$2" $(($1 + 22)) click 1; }
saved() { xdotool key s; eventually compgen -G "*-saved-$1.yaml" >/dev/null; }
point 600 15
)sh" + steps + "\nxdotool key q\nwait $viewer\n");
    return box_.Shell("xvfb-run -a -s '-screen 0 1280x800x24' bash drive.sh");
  }

 private:
  Sandbox box_;
};

TEST_F(Graphics, PauseStepResetPushAndQuit) {
  const Outcome outcome = Drive("rest.yaml", R"(
eventually titled 't = [1-9]'
xdotool key space; eventually titled paused
held=$(title); sleep 0.5; [[ $(title) == "$held" ]]
xdotool key r; eventually titled 't = 0.000 s'
xdotool key Right; eventually titled 't = 0.001 s'
point 595 145 mousedown 1; eventually titled pushing
point 650 145 key space; eventually titled 't = [1-9]'
xdotool key space; eventually titled paused)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto q = nlohmann::json::parse(outcome.out)["q"];
  EXPECT_GT(std::hypot(q[0].get<double>(), q[1].get<double>()), 0.01)
      << "it began at rest at its target";
}

TEST_F(Graphics, SlidersSavingReloadingAndFalling) {
  const Outcome outcome = Drive("rest.yaml", R"(
slide 260 72       # A Kp far too weak
enter 147 pi/6     # The shoulder's target
enter 304 'fast'   # No number for Kv, and no shortcut either
enter 417 -5.5     # b
slide 461 170      # schur
saved 1
echo 'initial: {q: [0, 0.3]}
actuators: {limit: 1}' >> rest.yaml; eventually titled left_domain
xdotool key c key r; eventually titled 't = [1-9].*controller off')");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err,
              ::testing::AllOf(
                  HasSubstr("the old design stays: Kp is too weak"),
                  HasSubstr("unknown name 'fast'"), HasSubstr("reloaded")));
  EXPECT_THAT(
      box().Read("rest-saved-1.yaml"),
      ::testing::AllOf(
          HasSubstr("kp: [600]"), HasSubstr("kv: [14]"), HasSubstr("b: [-5.5]"),
          ::testing::ContainsRegex("schur: [3-6][0-9]"),
          ::testing::ContainsRegex("target: .0\\.52359[0-9]*, -0\\.52359")));
  EXPECT_EQ(box().Shell("kinshape check rest-saved-1.yaml").status, 0);
}

TEST_F(Graphics, WithoutASceneTheButtonsAndTheConstantsWork) {
  // Its Vd fixes the target, so the gains come first.
  const Outcome outcome =
      Drive("published/ball_beam.yaml --set 'controller.kv=[P / 2]'", R"(
eventually titled 't = [1-9]'
point 50 18 click 1; eventually titled paused
point 210 43 click 1; eventually titled 'speed 2'
enter 260 8; saved 1; titled 't = [1-9]'   # P, which only the controller uses
enter 216 2; eventually titled 't = 0.000'  # L, which the machine has too
saved 2)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(box().Read("ball_beam-saved-2.yaml"),
              ::testing::AllOf(HasSubstr("L: 2"), HasSubstr("P: 8"),
                               HasSubstr("kv: [\"P / 2\"]")));
}

TEST_F(Graphics, ASavedScenarioGivesTheSameRunAfterItIsMoved) {
  AmongInputs(box(), R"(printf 'time,rail\n0,0\n1,0.05\n' > route.csv
      echo '{constants: {z: 0.04, lean: z / 2}, system: {plugin: scene}, scene: position_cart.urdf,
             controller: {law: lqr, weights: {input: [1e5]}, path: route.csv},
             initial: {q: [0, lean]}, simulation: {duration: 1}}' > servo.yaml)");
  ASSERT_EQ(Drive("servo.yaml", "saved 1").status, 0);
  const Outcome outcome = box().Shell(R"(set -e
      kinshape run servo.yaml --set constants.z=0.01 --out asked
      mkdir far; mv servo-saved-1.yaml position_cart.urdf route.csv far
      kinshape run far/servo-saved-1.yaml --set constants.z=0.01 --out saved
      cmp asked/log.csv saved/log.csv)");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(Graphics, AFolderHoldsTheTextureThatAPictureMayNotReplace) {
  const std::string render = "kinshape render --time 0 --width 64 --height 48 ";
  ASSERT_EQ(AmongInputs(box(), "set -e; " + render + R"(rest.yaml --out skin.png
      sed -i 's|<worldbody>|<asset><texture name="t" type="2d" file="skin.png"/></asset>&|' cart.xml
      echo '{system: {plugin: scene}, scene: cart.xml, simulation: {duration: 0.1}}' > cart.yaml
      kinshape run cart.yaml --out ran)")
                .status,
            0);
  EXPECT_THAT(box().Shell(render + "cart.yaml --out skin.png --force").err,
              HasSubstr("is an input"));
  EXPECT_THAT(
      box().Shell("kinshape view ran/scenario.yaml --out ran --force").err,
      HasSubstr("is an input"));
  EXPECT_EQ(
      box()
          .Shell("rm cart.xml skin.png; " + render + "ran --out new/a.png")
          .status,
      0);
}

TEST_F(Graphics, AWindowAndAPictureNameAFallback) {
  const std::string fallback =
      "rest.yaml --set controller.law=lqr --set "
      "controller.fallback_from=shaping";
  EXPECT_EQ(Drive(fallback, "eventually titled 'the LQR .a fallback'").status,
            0);
  // The machine is at rest under each law, so only the caption can differ.
  const auto picture = [&](const std::string& scenario) {
    box().Shell("kinshape render " + scenario +
                " --time 0 --out still.png --force");
    return box().Read("still.png");
  };
  const std::string shaping = picture("rest.yaml");
  const std::string linear = picture("rest.yaml --set controller.law=lqr");
  EXPECT_TRUE(shaping == picture("rest.yaml --set controller.kv=9"));
  EXPECT_TRUE(linear != shaping && linear != picture(fallback));
}

TEST_F(Graphics, TheAircraftHasNoDialForItsTargetAngle) {
  const Outcome outcome =
      Drive("vtol/fast.yaml", "enter 191 1; enter 260 0.7; saved 1");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(box().Read("fast-saved-1.yaml"),
              ::testing::AllOf(HasSubstr("target: [0, 1, 0]"),
                               HasSubstr("kp: [0.7, 1]")));
}

TEST_F(Graphics, ASwingUpShowsItsModeAndStartsAgain) {
  const Outcome outcome = Drive("pendubot/dfki_swing_up.yaml ", R"(
eventually titled 'holding since 2\.[0-9]* s'
xdotool key c; eventually titled 'controller off'
xdotool key space r; eventually titled 't = 0.000 s'
xdotool key c Right; eventually titled 'swinging up'
xdotool key space; eventually titled 'holding since')");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(Graphics, ViewWritesTheFilesOfRunAndReplaysThem) {
  const std::string scenario =
      "pendubot/dfki.yaml --set expect={} --set simulation.duration=1 --set "
      "sensors.position_noise=1e-3";
  const Outcome live =
      Drive(scenario + " --out seen", "eventually titled completed");
  ASSERT_EQ(live.status, 0) << live.err;
  EXPECT_EQ(
      box()
          .Shell("kinshape run " + scenario + " --out ran && diff -r ran seen")
          .status,
      0);
  const Outcome replay = Drive("seen",
                               "xdotool key space; eventually titled paused; "
                               "enter 147 0.5; eventually titled 't = 0.500'");
  EXPECT_EQ(replay.status, 0) << replay.err;
}

TEST_F(Graphics, ARigsLogIsReplayedAndRendered) {
  box().Write(
      "rig.txt",
      "t (ms);shoulder (deg);elbow (deg)\n500;0;0\n600;45;0\n700;90;-45\n");
  const Outcome replay =
      Drive("rest.yaml rig.txt", "eventually titled 't = 0.200'");
  ASSERT_EQ(replay.status, 0) << replay.err;
  EXPECT_NEAR(nlohmann::json::parse(replay.out)["q"][1].get<double>(), -0.7854,
              1e-4);
  const Outcome picture =
      box().Shell("kinshape render rest.yaml rig.txt --out end.png --json");
  ASSERT_EQ(picture.status, 0) << picture.err;
  EXPECT_EQ(nlohmann::json::parse(picture.out)["end_time"], 0.2);
}

TEST_F(Graphics, WithoutADisplayViewPointsToRender) {
  const Outcome outcome = box().Shell(
      "env -u DISPLAY -u WAYLAND_DISPLAY kinshape view rest.yaml --out out");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("kinshape render"));
  EXPECT_FALSE(box().Has("out"));
}

TEST_F(Graphics, VideosHaveTheRightLengthAndMove) {
  constexpr std::size_t kFrame = std::size_t{160} * 120;
  for (const std::string name : {"-i pipe:1 %d.mp4", "it's.gif"}) {
    const Outcome outcome = box().Shell(
        "env -u DISPLAY kinshape render vtol/paper.yaml --time 2 --fps 10 "
        "--width 160 --height 120 --out=" +
        Quote(name) + " && mv -- " + Quote(name) +
        " video && ffmpeg -v error -y -i video -f rawvideo -pix_fmt gray "
        "frames && "
        "ffprobe -v error -show_entries format=duration -of csv=p=0 video");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, ::testing::EndsWith("\n2.000000\n"));
    const std::string frames = box().Read("frames");
    ASSERT_EQ(frames.size(), 20 * kFrame);
    int changed = 0;
    for (std::size_t i = 0; i < kFrame * 2 / 3; ++i) {  // Above the clock.
      changed +=
          std::abs(static_cast<unsigned char>(frames[i]) -
                   static_cast<unsigned char>(frames[19 * kFrame + i])) > 40
              ? 1
              : 0;
    }
    EXPECT_GT(changed, 20);
  }
}

// A white floor and a red pole, with the target's ghost 2 m to the left.
TEST_F(Graphics, APoleAtTheSideIsUprightAndOnlyItHasAShadow) {
  constexpr int kWidth = 400;
  constexpr int kHeight = 200;
  box().Write("cart.xml", R"(<mujoco>
<default><geom contype="0" conaffinity="0"/></default>
<worldbody><light directional="true" dir="0 1 -0.5" diffuse="0 0 0" ambient="0.7 0.7 0.7"/>
<geom type="plane" size="0 0 1" pos="0 0 -0.1" rgba="1 1 1 1"/>
<body><joint name="cart" type="slide" axis="1 0 0"/><geom size="0.05" mass="1" rgba="1 0 0 1"/>
<body><joint axis="0 1 0"/><geom type="capsule" fromto="0 0 0 0 0 1" size="0.04" mass="0.3" rgba="1 0 0 1"/>
</body></body></worldbody><actuator><motor joint="cart"/></actuator></mujoco>)");
  box().Write("cart.yaml",
              "system: {plugin: scene}\nscene: cart.xml\ncontroller: {law: "
              "lqr}\ninitial: {q: [2, 0]}\n");
  const Outcome outcome = box().Shell(
      "kinshape render cart.yaml --time 0 --width 400 --height 200 --out "
      "still.png && "
      "ffmpeg -v error -i still.png -f rawvideo -pix_fmt rgb24 frame");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string frame = box().Read("frame");
  std::vector<double> middles;              // Of the pole, row by row.
  std::array<int, 2> shaded{};              // In the left and the right half.
  for (int y = 0; y < kHeight - 28; ++y) {  // Above the clock.
    const auto channel = [&](int x, int c) {
      return static_cast<unsigned char>(frame[3 * (y * kWidth + x) + c]);
    };
    std::vector<int> reds;
    for (int x = 0; x < kWidth; ++x) {
      if (channel(x, 0) > 100 && channel(x, 1) < 60) reds.push_back(x);
      const bool grey =
          channel(x, 0) == channel(x, 1) && channel(x, 1) == channel(x, 2);
      shaded[2 * x / kWidth] +=
          grey && channel(x, 0) < channel(kWidth / 2, 0) - 10 ? 1 : 0;
    }
    // A highlight may lie between the edges.
    if (!reds.empty()) middles.push_back(0.5 * (reds.front() + reds.back()));
  }
  ASSERT_GT(middles.size(), 80);
  EXPECT_GT(middles[10], 0.75 * kWidth);
  EXPECT_NEAR(middles[10], middles[middles.size() - 20], 0.6);
  EXPECT_EQ(shaded[0], 0);
  EXPECT_GT(shaded[1], 30);
}

// The file's masses are absurd, so only the formulas can give this motion.
TEST_F(Graphics, ADrawingCanBePushed) {
  box().Write("rod.xml",
              R"(<mujoco><worldbody><body><joint name="a" axis="0 1 0"/>
      <geom type="box" pos="0 0 0.5" size="0.3 0.1 0.5" mass="0"/></body></worldbody></mujoco>)");
  box().Write(
      "rod.yaml",
      "{system: {plugin: formula, coordinates: [a], inertia: 1e4, "
      "potential: 1e5 * cos(a), input_matrix: 1}, drawing: {scene: rod.xml}}");
  const Outcome outcome = Drive("rod.yaml", R"(
eventually titled 't = [1-9]'
xdotool key space r; eventually titled 't = 0.000 s'
point 595 145 mousedown 1; eventually titled pushing
point 650 145 key space; eventually titled 't = [1-9]'
xdotool key space; eventually titled paused)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const double angle = nlohmann::json::parse(outcome.out)["q"][0];
  EXPECT_GT(angle, 0.01);
  EXPECT_LT(angle, 1);
}

// Counts the pixels of a picture whose colour is near this one, in a box.
int PixelsLike(const Sandbox& box, const std::string& render,
               std::array<int, 3> rgb, const std::string& crop = "iw:ih:0:0") {
  const Outcome outcome =
      AmongInputs(box, "kinshape render " + render +
                           " --out still.png --force && ffmpeg -v error -y -i "
                           "still.png -vf crop=" +
                           crop + " -f rawvideo -pix_fmt rgb24 frame");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  const std::string frame = box.Read("frame");
  int count = 0;
  for (std::size_t i = 0; i + 2 < frame.size(); i += 3) {
    int distance = 0;
    for (int c = 0; c < 3; ++c)
      distance += std::abs(static_cast<unsigned char>(frame[i + c]) - rgb[c]);
    count += distance < 30 ? 1 : 0;
  }
  return count;
}

TEST_F(Graphics, AnArrowShowsTheInputAndPlotsShowTheSafeLevel) {
  constexpr std::array kArrow{214, 26, 31};
  EXPECT_GT(PixelsLike(box(), "drawn.yaml --time 0", kArrow), 200);
  EXPECT_EQ(PixelsLike(box(), "drawn.yaml --time 9", kArrow), 0);
  constexpr std::array kSafeLevel{224, 0, 26};
  const std::string strip = "iw/2:ih/3:0:ih*2/3";
  EXPECT_EQ(PixelsLike(box(), "drawn.yaml --time 9", kSafeLevel, strip), 0);
  EXPECT_GT(PixelsLike(box(), "drawn.yaml --time 9 --plots", kSafeLevel, strip),
            50);
  EXPECT_GT(PixelsLike(box(), "drawn.yaml --time 9 --plots --set drawing=null",
                       kSafeLevel),
            50);
}

TEST_F(Graphics, AFaultyDrawingIsRefusedWithItsCause) {
  const auto refusal = [&](const std::string& setting) {
    return AmongInputs(box(), "kinshape render drawn.yaml --out a.png --set " +
                                  Quote(setting))
        .err;
  };
  EXPECT_THAT(refusal("drawing.joints.spim=phi"),
              HasSubstr("no hinge or slide 'spim'"));
  EXPECT_THAT(refusal("drawing.joints.spin=psi"),
              HasSubstr("unknown name 'psi'"));
  EXPECT_THAT(refusal("drawing={scene: belt.xml}"),
              HasSubstr("nothing in the file moves"));
  EXPECT_THAT(refusal("drawing=null"), HasSubstr("`drawing`"));
  EXPECT_FALSE(box().Has("a.png"));
  EXPECT_THAT(refusal("drawing={scene: disks.xml}"),
              HasSubstr("does not move joint 'spin'"));
}

TEST_F(Graphics, APictureNeedsNoFfmpegAndAVideoSaysItDoes) {
  const std::string render =
      "PATH=/nowhere " + Quote(ProgramPath()) +
      " render rest.yaml --time 0 --width 64 --height 48 --out ";
  ASSERT_EQ(box().Shell(render + "still.png").status, 0);
  EXPECT_THAT(box().Shell("file still.png").out, HasSubstr("64 x 48"));
  EXPECT_THAT(box().Shell(render + "video.mp4").err,
              HasSubstr("cannot start ffmpeg"));
  EXPECT_EQ(box().Shell("ls").out, "rest.yaml\nstill.png\n");
}

TEST(Run, LoadsNoGraphicsOrMpiLibrary) {
  const Outcome outcome =
      Sandbox().Shell("LD_DEBUG=files kinshape run cartpole/automatic.yaml");
  ASSERT_THAT(outcome.err, HasSubstr("file=libmujoco"));
  EXPECT_THAT(outcome.err, ::testing::Not(::testing::ContainsRegex(
                               "file=lib(E?GL|OpenGL|OSMesa|glfw|mpi)")));
}

}  // namespace
}  // namespace kinshape::testing
