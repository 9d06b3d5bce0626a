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
    box_.Write("drive.sh",
               "set -e\nkinshape view " + arguments + R"sh( --json & viewer=$!
trap 'kill $viewer 2>/dev/null || true' EXIT
window=$(timeout 120 xdotool search --sync --name 'kinshape: ')
title() { xdotool getwindowname "$window"; }
eventually() { for _ in $(seq 2400); do if "$@"; then return; fi; sleep 0.05; done; echo "never: $* ($(title))" >&2; exit 9; }
titled() { [[ $(title) =~ $1 ]]; }
point() { xdotool mousemove --window "$window" "$@"; }
point 20 300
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
point 384 230 mousedown 1; eventually titled pushing
point 440 230 key space; eventually titled 't = [1-9]'
xdotool key space; eventually titled paused)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto q = nlohmann::json::parse(outcome.out)["q"];
  EXPECT_GT(std::hypot(q[0].get<double>(), q[1].get<double>()), 0.01)
      << "it began at rest at its target";
}

TEST_F(Graphics, SlidersSavingReloadingAndFalling) {
  const Outcome outcome = Drive("rest.yaml", R"(
point 790 80 click 1    # A Kp far too weak
point 1060 18 click 1   # The shoulder's target
xdotool key s; eventually test -f rest-saved-1.yaml
echo 'initial: {q: [0, 0.3]}
actuators: {limit: 1}' >> rest.yaml; eventually titled left_domain
xdotool key c key r; eventually titled 't = [1-9].*controller off')");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(
      outcome.err,
      ::testing::AllOf(HasSubstr("the old design stays: Kp is too weak"),
                       HasSubstr("reloaded")));
  EXPECT_THAT(box().Read("rest-saved-1.yaml"),
              ::testing::AllOf(
                  HasSubstr("kp: [600]"),
                  ::testing::ContainsRegex("target: .0\\.5[0-9]*, -0\\.5")));
  EXPECT_EQ(box().Shell("kinshape check rest-saved-1.yaml").status, 0);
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
  const Outcome replay =
      Drive("seen",
            "xdotool key space; eventually titled paused; point 984 18 click "
            "1; eventually titled 't = 0.500'");
  EXPECT_EQ(replay.status, 0) << replay.err;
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
