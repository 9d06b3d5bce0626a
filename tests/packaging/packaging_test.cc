// What a user does with kinshape from outside its source tree.
#include <algorithm>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/host/locations.h"
#include "kinshape/support/csv.h"
#include "kinshape/support/files.h"
#include "kinshape/support/text.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

std::string SourceText(const std::string& path) {
  return ReadText(SourceFolder() / path, 1 << 20);
}

// The fenced blocks of one language in a page of the docs.
std::vector<std::string> Blocks(const std::string& page,
                                const std::string& language) {
  std::vector<std::string> blocks;
  bool inside = false;
  for (const std::string& line : Split(SourceText("docs/" + page), '\n')) {
    if (line.starts_with("```")) {
      inside = line == "```" + language;
      if (inside) blocks.emplace_back();
    } else if (inside) {
      blocks.back() += line + '\n';
    }
  }
  return blocks;
}

// A page without its blocks of code, in which a lambda looks like a link.
std::string Prose(const std::filesystem::path& page) {
  std::string prose;
  bool inside = false;
  for (const std::string& line : Split(SourceText(page), '\n')) {
    if (line.starts_with("```")) inside = !inside;
    if (!inside) prose += line + '\n';
  }
  return prose;
}

// A guide as one script. It saves the files that the guide says to save, and
// runs its commands, except those that open a window.
std::string ScriptOfGuide(const std::string& page) {
  std::string script;
  std::string file;
  bool runs = false;
  bool saves = false;
  for (const std::string& line :
       Split(SourceText("docs/guides/" + page), '\n')) {
    if (const std::size_t at = line.find("Save this as `");
        at != std::string::npos) {
      file = Split(line.substr(at), '`')[1];
    } else if (line.starts_with("```")) {
      if (saves) script += "END\n";
      saves = !file.empty();
      if (saves)
        script += fmt::format("cat >{} <<'END'\n", std::exchange(file, ""));
      runs = line == "```sh";
    } else if (saves || (runs && !line.starts_with("kinshape view"))) {
      script += line + '\n';
    }
  }
  return script;
}

class Packaging : public ::testing::Test {
 protected:
  // Runs `script`, which must succeed, and returns its standard output.
  std::string Succeed(const std::string& script) const {
    const Outcome outcome = box().Shell("set -eo pipefail\n" + script);
    EXPECT_EQ(outcome.status, 0) << script << outcome.out << outcome.err;
    return outcome.out;
  }

  // Runs `script`, which must exit with 2, and returns its messages.
  std::string Refused(const std::string& script) const {
    const Outcome outcome = box().Shell(script);
    EXPECT_EQ(outcome.status, 2) << script;
    return outcome.err;
  }

  void InstallAndMove() const {
    Succeed("cmake --install " + Quote(InstallPrefix()) +
            " --prefix \"$PWD/first\"; mv first 'moved é'");
  }

  double SettlingTime(const std::string& run) const {
    return nlohmann::json::parse(Succeed(run + " --json")).at("settling_time");
  }

  const Sandbox& box() const { return box_; }

 private:
  Sandbox box_;
};

TEST_F(Packaging, AMovedInstallationUsesOnlyItsOwnFiles) {
  InstallAndMove();
  EXPECT_LT(SettlingTime("'moved é/bin/kinshape' run vtol/fast.yaml"), 10);
  EXPECT_THAT(
      Refused("'moved é/bin/kinshape' list absent"),
      HasSubstr(std::filesystem::canonical(box().Path("moved é")).string() +
                "/lib/kinshape/plugins"));
  const std::string libraries = Succeed(
      "find 'moved é'/{bin,lib} -type f ! -name '*.cmake' -print0 | "
      "xargs -0 ldd");
  EXPECT_THAT(libraries, HasSubstr("libmujoco"));
  EXPECT_THAT(libraries, Not(HasSubstr("not found")));
  EXPECT_THAT(libraries, Not(HasSubstr(InstallPrefix().string() + "/")));
}

TEST_F(Packaging, TheDebianPackageRunsAndNamesItsDependencies) {
  Succeed("cpack -B . --config " +
          Quote(InstallPrefix() / "CPackConfig.cmake") +
          "; dpkg-deb -x kinshape_*.deb root");
  EXPECT_LT(SettlingTime("root/usr/bin/kinshape run vtol/fast.yaml"), 10);
  const std::string depends = Succeed("dpkg-deb -f kinshape_*.deb Depends");
  for (const char* package : {"libyaml-cpp", "libnlopt", "libeigen3-dev"}) {
    EXPECT_THAT(depends, HasSubstr(package));
  }
  const bool bundled = !Succeed("find root -name 'libmujoco.so*'").empty();
  EXPECT_NE(bundled, depends.find("libmujoco") != std::string::npos);
  const std::string licenses = "root/usr/share/licenses/kinshape/";
  EXPECT_THAT(Succeed("cat " + licenses + "libeigen3-dev/copyright"),
              HasSubstr("Mozilla Public License"));
  for (const char* library :
       {"libboost", "libcli11", "nlohmann", "libfmt", "libspdlog"})
    Succeed("grep -iq copyright " + licenses + library + "*/copyright");
  if (bundled)
    Succeed("grep -q 'Apache License' " + licenses + "mujoco/LICENSE");
}

// The host is built without -march=native, so this also shows that nothing
// which depends on the vector flags crosses the plugin boundary.
TEST_F(Packaging, ANewSystemBuiltForThisProcessorAgreesWithItsScene) {
  InstallAndMove();
  Succeed(R"('moved é/bin/kinshape' new system My-robot_2
             cd My-robot_2
             cmake -S . -B build -DCMAKE_CXX_FLAGS=-march=native
             cmake --build build
             ctest --test-dir build --output-on-failure --no-tests=error)");
  EXPECT_THAT(box().Read("My-robot_2/build/CMakeCache.txt"),
              HasSubstr("moved é/lib/cmake/kinshape"));
  const std::string source = box().Read("My-robot_2/My-robot_2.cc");
  EXPECT_LE(std::count(source.begin(), source.end(), '\n'), 40);
  const std::string run = "kinshape run My-robot_2/scenario.yaml ";
  EXPECT_NEAR(SettlingTime(run + "--plugin-path My-robot_2/build "
                                 "--set system.parameters.length=0.5"),
              SettlingTime(run + "--set 'system={plugin: scene}' "
                                 "--set scene=My-robot_2/My-robot_2.xml"),
              1e-5);
}

TEST_F(Packaging, ANewSolverBuiltForThisProcessorAgreesWithTheShippedOne) {
  Succeed(R"(kinshape new solver lines
             cd lines
             cmake -S . -B build -DCMAKE_CXX_FLAGS=-march=native
             cmake --build build
             ctest --test-dir build --output-on-failure --no-tests=error)");
  const std::string run =
      "kinshape run lines/scenario.yaml --plugin-path lines/build ";
  EXPECT_NEAR(SettlingTime(run),
              SettlingTime(run + "--set solver.plugin=constant"), 1e-5);
  EXPECT_THAT(Refused("kinshape run pendubot/paper.yaml --plugin-path "
                      "lines/build --set solver.plugin=lines"),
              HasSubstr("M is not constant"));
}

TEST_F(Packaging, ANewLawPassesThroughEveryCommandOfAnInstallation) {
  InstallAndMove();
  const std::string installed = R"(
      export PATH="$PWD/moved é/bin:$PATH" KINSHAPE_PLUGIN_PATH="$PWD/mine/build"
      )";
  Succeed(installed + R"(kinshape new controller mine
      cmake -S mine -B mine/build -DCMAKE_CXX_FLAGS=-march=native
      cmake --build mine/build
      ctest --test-dir mine/build --output-on-failure --no-tests=error
      (($(cat mine/{mine.cc,CMakeLists.txt,scenario.yaml} | wc -l) < 100)))");
  const auto call = [&](const std::string& command) {
    return nlohmann::json::parse(
        Succeed(installed + "kinshape " + command + " --json"));
  };
  EXPECT_EQ(call("list mine")["parameters"][0]["name"], "caution");

  // Its law has the LQR's gain at the target, and differs from it elsewhere.
  const auto compared = call("compare mine/scenario.yaml --out all");
  EXPECT_THAT(call("check all/mine")["gain"][0].get<std::vector<double>>(),
              ::testing::Pointwise(
                  ::testing::DoubleNear(1e-6),
                  call("check all/lqr")["gain"][0].get<std::vector<double>>()));
  EXPECT_GT(std::abs(compared["mine"]["peak_error"].get<double>() -
                     compared["lqr"]["peak_error"].get<double>()),
            1e-4);
  call("report all");
  EXPECT_THAT(box().Read("all/report.html"), HasSubstr("mine: under the law"));

  const std::string gains =
      " --set 'sweep.vary={controller.parameters.caution: {values: [1, 2]}}'";
  EXPECT_EQ(call("sweep mine/scenario.yaml --out sweep" + gains)["settled"], 2);
  EXPECT_NE(call("run sweep --row 1")["peak_input"],
            compared["mine"]["peak_input"]);
  const auto tuned = call(
      "tune mine/scenario.yaml --set tune.evaluations=200 --out tuned.yaml");
  EXPECT_LT(tuned["after"]["settling_time"],
            0.9 * tuned["before"]["settling_time"].get<double>());
  EXPECT_NE(tuned["law_parameters"]["caution"], 1);
  call("export tuned.yaml --out firmware");

  // These two have a swing-up, a drive, estimated velocities and the watchdog.
  for (const std::string rig :
       {"furuta/desk_swing_up.yaml", "cartpole/stepper_swing_up.yaml"}) {
    const auto run = call("run --set controller.law=mine " + rig);
    EXPECT_EQ(run["law"], "mine");
    EXPECT_LT(run["settling_time"].get<double>(), 5);
  }
  EXPECT_THAT(
      box()
          .Shell(installed + "kinshape run furuta/desk_swing_up.yaml --set "
                             "controller.law=mine --set actuators.gain=-1")
          .err,
      HasSubstr("the watchdog stopped"));

  if (!std::filesystem::exists(HelperFolder() / "kinshape-view")) return;
  box().Write("view.sh", R"sh(set -e
      timeout 240 kinshape view mine/scenario.yaml & viewer=$!
      window=$(timeout 120 xdotool search --sync --name "t = [1-9].*law 'mine'|law 'mine'.*t = [1-9]")
      xdotool mousemove --window "$window" 250 304 click 1
      xdotool type 2; xdotool key Return s
      timeout 120 bash -c 'until [[ -f mine-saved-1.yaml ]]; do sleep 0.05; done'
      xdotool key q; wait $viewer)sh");
  Succeed(installed + "xvfb-run -a -s '-screen 0 1280x800x24' bash view.sh");
  EXPECT_THAT(box().Read("mine-saved-1.yaml"), HasSubstr("caution: 2"));
}

TEST_F(Packaging, ThePrefixPathOverridesTheKinshapeThatMadeAProject) {
  InstallAndMove();
  Succeed(R"(kinshape new system robot
             cmake -S robot -B build -DCMAKE_PREFIX_PATH="$PWD/moved é")");
  EXPECT_THAT(box().Read("build/CMakeCache.txt"),
              HasSubstr("moved é/lib/cmake/kinshape"));
}

TEST_F(Packaging, NewRefusesBadNamesAndNeverOverwrites) {
  for (const char* name : {"", "2fast", "a/b", "my robot", "a\"b", "é"}) {
    EXPECT_THAT(Refused("kinshape new system " + Quote(name)),
                HasSubstr("cannot name a plugin"));
  }
  EXPECT_THAT(Refused("kinshape new system VTOL"), HasSubstr("is taken"));
  EXPECT_THAT(Refused("kinshape new sytem robot"), HasSubstr("'system'"));
  EXPECT_EQ(Succeed("ls"), "");

  box().Write("robot/robot.cc", "mine");
  EXPECT_THAT(Refused("kinshape new system robot --force"),
              HasSubstr("never overwrites"));
  EXPECT_EQ(box().Read("robot/robot.cc"), "mine");
  const auto made = nlohmann::json::parse(
      Succeed("kinshape new system robot --out other/place --json"));
  EXPECT_THAT(made.at("files").get<std::vector<std::string>>(),
              ::testing::Contains("robot.cc"));
  EXPECT_TRUE(box().Has("other/place/robot.cc"));
}

TEST_F(Packaging, TheDocsShowTheExamplesAsTheyAre) {
  const auto shows = [](const char* page, const char* language,
                        const std::string& file) {
    EXPECT_THAT(Blocks(page, language),
                ::testing::Contains(SourceText("docs/examples/" + file)));
  };
  shows("plugins.md", "cpp", "ball_beam/ball_beam.cc");
  shows("plugins.md", "cmake", "ball_beam/CMakeLists.txt");
  shows("plugins.md", "yaml", "ball_beam/scenario.yaml");
  shows("plugins.md", "cpp", "pd/pd.cc");
  shows("plugins.md", "cpp", "soft_spring/soft_spring.cc");
  shows("embedding.md", "cpp", "own_loop/own_loop.cc");
  shows("embedding.md", "cmake", "own_loop/CMakeLists.txt");
}

TEST_F(Packaging, ThePapersDesignIsCheckedAndFoundAgain) {
  EXPECT_THAT(Succeed(ScriptOfGuide("from_a_paper.md")),
              HasSubstr("the design is valid"));
  EXPECT_TRUE(box().Has("printed/report-vd.svg"));
  EXPECT_THAT(
      box().Shell("kinshape check wheel.yaml --set constants.gamma=1").out,
      ::testing::ContainsRegex("FAIL +potential_matching +0.4912"));
  std::istringstream printed_text(box().Read("printed/log.csv"));
  std::istringstream solved_text(box().Read("solved/log.csv"));
  CsvReader printed(printed_text, "printed");
  CsvReader solved(solved_text, "solved");
  int rows = 0;
  for (; printed.Next() && solved.Next(); ++rows) {
    for (int column = 0; column < std::ssize(printed.header()); ++column)
      ASSERT_NEAR(printed.Number(column), solved.Number(column), 1e-10);
  }
  EXPECT_EQ(rows, 501);
}

TEST_F(Packaging, TheGuideToAFirstRunHolds) {
  EXPECT_THAT(
      Succeed(ScriptOfGuide("first_run.md")),
      ::testing::AllOf(::testing::ContainsRegex("settling_time +3.5"),
                       ::testing::ContainsRegex("delay_margin +0.08[34]"),
                       HasSubstr("warn  basin"), HasSubstr("swing_up_time")));
}

TEST_F(Packaging, TheGuideToOnesOwnModelHolds) {
  EXPECT_THAT(Succeed(ScriptOfGuide("own_model.md")),
              ::testing::ContainsRegex("swing_up_time +[1-9]"));
  const double share =
      nlohmann::json::parse(box().Read("leans/summary.json"))["settled_share"];
  EXPECT_GT(share, 0.3);
  EXPECT_LT(share, 0.8);
}

TEST_F(Packaging, TheGuideToARigHolds) {
  EXPECT_THAT(Succeed(ScriptOfGuide("rig.md")), HasSubstr("\n0 of "));
  EXPECT_TRUE(box().Has("excitation.html"));
  EXPECT_EQ(nlohmann::json::parse(box().Read("trial/summary.json"))["settled"],
            8);
  for (const std::string& mistake :
       Split(Trim(Blocks("guides/rig.md", "text").at(0)), '\n'))
    EXPECT_THAT(box().Shell("exec 2>&1; " + mistake).out,
                HasSubstr("the watchdog stopped"))
        << mistake;
}

TEST_F(Packaging, TheGuideToABalancerHolds) {
  EXPECT_THAT(Succeed(ScriptOfGuide("balancer.md")),
              HasSubstr("too much for an Uno"));
  EXPECT_TRUE(box().Has("robot/robot.ino"));
  EXPECT_EQ(nlohmann::json::parse(box().Read("trial/summary.json"))["settled"],
            8);
  EXPECT_THAT(
      box()
          .Shell("exec 2>&1; " + Blocks("guides/balancer.md", "text").at(0))
          .out,
      HasSubstr("the motor 'right' seems to be reversed"));
}

TEST(Manual, EveryLinkLeadsToAFileAndAHeading) {
  std::vector<std::filesystem::path> pages{SourceFolder() / "README.md"};
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(SourceFolder() / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry);
  }
  const auto anchors = [](const std::filesystem::path& page) {
    std::vector<std::string> names;
    for (const std::string& line : Split(Lowercase(SourceText(page)), '\n')) {
      if (!line.starts_with("#")) continue;
      std::string name = Join(Split(line.substr(line.find(' ') + 1), ' '), "-");
      std::erase_if(name, [](char letter) {
        return letter == '`' || letter == '.' || letter == ':';
      });
      names.push_back(name);
    }
    return names;
  };
  for (const std::filesystem::path& page : pages) {
    for (const std::string& part : Split(Prose(page), ']')) {
      if (!part.starts_with("(") || part.starts_with("(http")) continue;
      const auto link = Split(part.substr(1, part.find(')') - 1), '#');
      const std::filesystem::path file =
          link[0].empty() ? page : page.parent_path() / link[0];
      ASSERT_TRUE(std::filesystem::exists(file))
          << page << " links to " << file;
      if (link.size() > 1) {
        EXPECT_THAT(anchors(file), ::testing::Contains(link[1])) << page;
      }
    }
  }
}

TEST_F(Packaging, TheTutorialWorksWordForWord) {
  InstallAndMove();
  const std::vector<std::string> commands = Blocks("plugins.md", "sh");
  ASSERT_EQ(commands.size(), 4);
  const auto follow = [&](const std::string& example,
                          const std::string& script) {
    return Succeed("PATH=\"$PWD/moved é/bin:$PATH\"; cp -r " +
                   Quote(SourceFolder() / "docs/examples" / example) +
                   " .; cd " + example + "\n" + script);
  };
  EXPECT_THAT(follow("pd", commands[2]),
              ::testing::ContainsRegex("shaping +lqr +pd"));
  EXPECT_THAT(follow("soft_spring", commands[3]),
              HasSubstr("the design is valid"));
  const std::string out = follow("ball_beam", commands[0] + commands[1]);
  EXPECT_THAT(out, HasSubstr("on its own equations: completed"));
  EXPECT_THAT(out, HasSubstr("on MuJoCo"));
  EXPECT_THAT(Refused("cd ball_beam; kinshape run scenario.yaml --plugin-path "
                      "build --set scene=ball_beam.xml "
                      "--set system.parameters.mass=0.2"),
              HasSubstr("entry (2, 2) is 0.1 in MuJoCo and 0.2 in the plugin"));

  std::string source = box().Read("ball_beam/ball_beam.cc");
  box().Write(
      "ball_beam/ball_beam.cc",
      source.insert(source.rfind("};"), Blocks("plugins.md", "cpp").at(1)));
  EXPECT_THAT(Succeed(R"(cd ball_beam
      sed -i 's/ball_beam.cc/& SCENE ball_beam.xml/' CMakeLists.txt
      cmake --build build
      kinshape run scenario.yaml --plugin-path build --set system.parameters.mass=0.2)"),
              HasSubstr("on MuJoCo"));
}

TEST_F(Packaging, TheOwnLoopExampleReachesItsTarget) {
  InstallAndMove();
  const std::string out =
      Succeed("prefix=\"$PWD/moved é\"; cp -r " +
              Quote(SourceFolder() / "docs/examples/own_loop") +
              " .; cd own_loop\n" + Join(Blocks("embedding.md", "sh"), ""));
  const std::string label = "distance to the target: ";
  ASSERT_THAT(out, HasSubstr(label));
  EXPECT_LT(std::stod(out.substr(out.find(label) + label.size())), 1e-4);
}

TEST_F(Packaging, FetchContentBuildsAPluginFromAGitUrl) {
  box().Write("user/CMakeLists.txt", Blocks("install.md", "cmake").at(0));
  Succeed("source=" + Quote(SourceFolder()) + R"(
      mkdir repository
      cp -r "$source"/{CMakeLists.txt,cmake,framework,plugins,scenes,tools} repository
      git -C repository init --initial-branch main
      git -C repository add .
      git -C repository -c user.name=test -c user.email=test@example.com \
          -c commit.gpgsign=false commit --quiet --message Copy
      cp "$source"/docs/examples/ball_beam/{ball_beam.cc,scenario.yaml} user
      cmake -S user -B build -DKINSHAPE_URL="file://$PWD/repository"
      cmake --build build --target ball_beam)");
  EXPECT_LT(SettlingTime("kinshape run user/scenario.yaml --plugin-path build"),
            8);
}

// Stand-ins for dpkg-query, apt-get and sudo record what would be installed.
TEST_F(Packaging, TheDevScriptInstallsOnlyWhatIsMissingAndSaysSo) {
  box().Write("bin/dpkg-query",
              "#!/bin/sh\n[ \"$3\" != libmujoco-dev ] && echo '<installed>'\n");
  box().Write("bin/apt-get", "#!/bin/sh\necho \"$@\" | tee -a calls\n");
  box().Write("bin/sudo", "#!/bin/sh\nexec \"$@\"\n");
  const Outcome outcome =
      box().Shell("chmod +x bin/*; PATH=$PWD/bin:$PATH " +
                  Quote(SourceFolder() / "tools/dev") + " setup");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, HasSubstr("installing libmujoco-dev\n"));
  EXPECT_EQ(box().Read("calls"),
            "update -q\ninstall -qy --no-install-recommends libmujoco-dev\n");
}

TEST_F(Packaging, TheDevScriptGetsOnlyWhatACommandNeeds) {
  box().Write("bin/dpkg-query", "#!/bin/sh\n");
  box().Write("bin/sudo", "#!/bin/sh\nexec \"$@\"\n");
  for (const char* tool : {"bin/apt-get", "bin/cmake", "built/bin/kinshape"})
    box().Write(tool, "#!/bin/sh\necho \"$@\" >>calls\n");
  box().Write("built/CMakeFiles/TargetDirectories.txt",
              "/a/kinshape-render.dir\n/a/kinshape-report.dir\n");
  const auto calls = [&](const std::string& command) {
    const Outcome outcome = box().Shell(
        "chmod +x bin/* built/bin/*; rm -f calls; PATH=$PWD/bin:$PATH "
        "KINSHAPE_BUILD_DIR=built KINSHAPE_MUJOCO=system " +
        Quote(SourceFolder() / "tools/dev") + " " + command);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return box().Read("calls");
  };
  using ::testing::AllOf;
  using ::testing::ContainsRegex;
  using ::testing::Not;
  EXPECT_THAT(calls("run view"),
              AllOf(HasSubstr("libeigen3-dev"),
                    HasSubstr("--target kinshape_main\nrun view"),
                    Not(ContainsRegex("ffmpeg|mesa|libgl|gtest"))));
  EXPECT_THAT(
      calls("render a.yaml"),
      AllOf(HasSubstr("ffmpeg"), HasSubstr("kinshape_main kinshape-render\n"),
            Not(HasSubstr("glfw"))));
  box().Write("built/lib/kinshape/kinshape-report", "");
  EXPECT_THAT(calls("run a.yaml"),
              HasSubstr("kinshape_main kinshape-report\n"));
}

// A stand-in for CMake records its options, and pip is given no index.
TEST_F(Packaging, TheDevScriptTakesItsMujocoOrSaysThatItFellBack) {
  box().Write("tools/dpkg-query", "#!/bin/sh\necho '<installed>'\n");
  box().Write("tools/cmake", "#!/bin/sh\necho \"$@\" >>options\n");
  const auto build = [&](const std::string& before) {
    const Outcome outcome = box().Shell(
        "chmod +x tools/*; rm -f options; export PATH=$PWD/tools:$PATH "
        "PIP_NO_INDEX=1 PIP_FIND_LINKS=$PWD/tools KINSHAPE_BUILD_DIR=built "
        "KINSHAPE_MUJOCO=pypi; dev=" +
        Quote(SourceFolder() / "tools/dev") + "; " + before +
        " \"$dev\" build");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err + box().Read("options");
  };
  using ::testing::Not;
  EXPECT_THAT(build(""), ::testing::AllOf(HasSubstr("the system's is used"),
                                          Not(HasSubstr(".whl"))));
  const std::string downloaded =
      R"(d=built/mujoco-$(sed -n 's/^mujoco_version=//p' "$dev"); mkdir -p $d; touch $d/a.whl;)";
  EXPECT_THAT(build(downloaded), HasSubstr("/a.whl"));
  EXPECT_THAT(build("KINSHAPE_MUJOCO=system"), Not(HasSubstr(".whl")));
}

TEST(Help, EndsWithAnExampleThatWorks) {
  const Sandbox sandbox;
  for (const std::string command :
       {"run", "check", "formulas", "compare", "list", "view", "render",
        "report", "new", "design", "sweep", "tune", "fit", "export"}) {
    const Outcome help =
        sandbox.Shell("kinshape " + command + " --help | grep . | tail -1");
    ASSERT_THAT(help.out, HasSubstr("kinshape " + command + " "));
    if (command == "view") continue;  // It would wait for the user.
    const Outcome example = sandbox.Shell(help.out);
    EXPECT_EQ(example.status, 0) << help.out << example.err;
  }
}

}  // namespace
}  // namespace kinshape::testing
