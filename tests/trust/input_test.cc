// Files as people save them, and mistakes as people make them.
#include <algorithm>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <gmock/gmock.h>

#include "kinshape/support/files.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string kClean = R"(system: {plugin: pendubot}
solver:
  a: [1]
  b: [-5]
  schur: 20
controller:
  target: [0, 0]
  kp: [600]
  kv: [14]
initial:
  q: [0.4, 0]
simulation:
  duration: 0.1
)";

std::string Edited(const std::string& from, const std::string& to,
                   const std::string& text = kClean) {
  EXPECT_THAT(text, HasSubstr(from));
  return boost::replace_all_copy(text, from, to);
}

std::string Utf16(const std::string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : boost::locale::conv::utf_to_utf<char16_t>(text)) {
    bytes += {static_cast<char>(big_endian ? unit >> 8 : unit),
              static_cast<char>(big_endian ? unit : unit >> 8)};
  }
  return bytes;
}

std::string LogOf(const Sandbox& sandbox, const std::string& command) {
  const Outcome outcome = sandbox.Shell(command + " --force --out out");
  EXPECT_EQ(outcome.status, 0) << command << outcome.err;
  return outcome.status == 0 ? sandbox.Read("out/log.csv") : "";
}

TEST(OrdinaryFiles, GiveTheCleanFilesResult) {
  const Sandbox sandbox;
  sandbox.Write("clean.yaml", kClean);
  const std::string wanted = LogOf(sandbox, "kinshape run clean.yaml");
  for (const std::string& variant :
       {"\uFEFF" + kClean, Utf16("\uFEFF" + kClean, false),
        Utf16("\uFEFF" + kClean, true), Utf16(kClean, false),
        "# caf\xE9 \xB0\n" + kClean, Edited("\n", "\r\n"),
        Edited("-5", "\u22125"), Edited(" ", "\u00A0"), Edited("600", "6e2"),
        Edited("600", "\"600\""), Edited("600", "\u201C600\u201D"),
        Edited("[600]", "600"), Edited("[600]", "[[+600.]]"),
        Edited("pendubot", "PenduBot"), Edited("0.4", "2/5"),
        "---\n" + kClean + "...\n"}) {
    sandbox.Write("mes scénarios/l'essai.yaml", variant);
    EXPECT_EQ(LogOf(sandbox, "kinshape run \"mes scénarios/l'essai.yaml\""),
              wanted)
        << variant;
  }
}

TEST(OrdinaryFiles, AScenesEncodingAndFolderDoNotMatter) {
  const Sandbox sandbox;
  sandbox.Write("clean.yaml", kClean);
  const std::string wanted = LogOf(sandbox, "kinshape run clean.yaml");
  const std::string scene =
      ReadText(SourceFolder() / "scenes/pendubot/pendubot.xml", 1 << 20);
  sandbox.Write("où – ça/run.yaml",
                kClean + "scene: ../où – ça/ma scène.xml\n");
  for (const std::string& variant :
       {Utf16("\uFEFF" + scene, false), "\uFEFF" + Edited("\n", "\r\n", scene),
        "<!-- \xE9 -->" + scene,
        Edited("0 0 -9.81", "0\u00A00 \u22129.81", scene)}) {
    sandbox.Write("où – ça/ma scène.xml", variant);
    EXPECT_EQ(LogOf(sandbox, "kinshape run 'où – ça/run.yaml'"), wanted);
  }
}

TEST(OrdinaryFiles, ADecimalCommaLocaleChangesNothing) {
  const Sandbox sandbox;
  sandbox.Write("clean.yaml", Edited("schur: 20", "schur: 0.5 * 40"));
  const std::string german = "LOCPATH=$PWD LC_ALL=de_DE.ISO-8859-1 ";
  ASSERT_EQ(sandbox
                .Shell("localedef -i de_DE -f ISO-8859-1 ./de_DE.ISO-8859-1; " +
                       german + "locale decimal_point")
                .out,
            ",\n");
  EXPECT_EQ(LogOf(sandbox, german + "kinshape run clean.yaml"),
            LogOf(sandbox, "kinshape run clean.yaml"));
}

struct Mistake {
  const char* from;
  const char* to;
  const char* setting;  // The same mistake through --set.
  const char* place;
  const char* advice;
};

TEST(Mistakes, NameTheFileLineKeyValueAndFix) {
  const Sandbox sandbox;
  sandbox.Write("clean.yaml", kClean);
  sandbox.Write(
      "broken.xml",
      "<mujoco>\n<worldbody>\n\n<geom sise='1'/></worldbody></mujoco>");
  for (const Mistake& mistake : std::initializer_list<Mistake>{
           {"kv:", "kw:", "controller.kw=[14]", ":9: controller.kw = [14]",
            "did you mean 'k"},
           {"[0.4, 0]", "[0,4, 0]", "initial.q=[0,4, 0]",
            ":11: initial.q = [0, 4, 0]", "decimal comma"},
           {"0.1", "0,1", "simulation.duration=0,1",
            ":13: simulation.duration = \"0,1\"", "decimal comma"},
           {"[0.4, 0]", "[.nan, 0]", "initial.q.0=nan",
            ":11: initial.q.0 = .nan", "finite number"},
           {"duration: 0.1", "timestep: 0", "simulation.timestep=0",
            ":13: simulation.timestep = 0", "must be positive"},
           {"pendubot}", "pendubot, parameters: {m2: -1}}",
            "system.parameters.m2=-1", ":1: system.parameters.m2 = -1",
            "must be positive"},
           {"[14]", "[-14]", "controller.kv=-14", ":9: controller.kv = [-14]",
            "not positive definite"},
           {"[600]", "[60]", "controller.kp=[60]", ":8: controller.kp = [60]",
            "times larger"},
           {"[0, 0]", "[0.3, 0]", "controller.target=[0.3, 0]",
            ":7: controller.target = [0.3, 0]",
            "nearest equilibrium is [0.15, -0.15]"},
           {"[0.4, 0]", "[0, 2]", "initial.q=[0, 2]", ":11: initial.q = [0, 2]",
            "-1.571 < elbow < 1.571"},
           {"solver:", "solver:\n  plugin: constant", "solver.plugin=constant",
            ":3: solver.plugin = constant", "use 'ode'"},
           {"schur: 20", "schur: 20 + z2", "solver.schur=20 + z2",
            ":5: solver.schur = \"20 + z2\"", "using pi, z1,"},
           {"schur: 20", "schur: 1 - 3 * z1^2", "solver.schur=1 - 3 * z1^2",
            ":5: solver.schur = \"1 - 3 * z1^2\"", "positive everywhere"},
           {"duration: 0.1", "log_period: 0.0025",
            "simulation.log_period=0.0025",
            ":13: simulation.log_period = 0.0025",
            "whole number of time steps"},
           {"solver:", "scene: broken.xml\nsolver:", "scene=broken.xml",
            ":2: scene = broken.xml", "line 4"}}) {
    sandbox.Write("wrong.yaml", Edited(mistake.from, mistake.to));
    const Outcome in_file = sandbox.Shell("kinshape run wrong.yaml");
    EXPECT_EQ(in_file.status, 2) << mistake.to;
    EXPECT_THAT(in_file.err,
                AllOf(HasSubstr(std::string("wrong.yaml") + mistake.place),
                      HasSubstr(mistake.advice)));
    const Outcome by_set = sandbox.Shell("kinshape run clean.yaml --set " +
                                         Quote(mistake.setting));
    EXPECT_EQ(by_set.status, 2) << mistake.setting;
    EXPECT_THAT(by_set.err, AllOf(HasSubstr("clean.yaml (--set): "),
                                  HasSubstr(mistake.advice)));
  }
  EXPECT_FALSE(sandbox.Has("runs"));
  EXPECT_FALSE(sandbox.Has("MUJOCO_LOG.TXT"));
}

TEST(Mistakes, OfStructureAreNamed) {
  EXPECT_THAT(
      Refusal(Edited("  kv: [14]\n", "  kv: [14]\n  kv: [15]\n")),
      HasSubstr(":10: controller.kv: this key is repeated from line 9"));
  EXPECT_THAT(Refusal("vtol/paper.yaml", {"controller.kp=[[1, 0.2], [0, 1]]"}),
              HasSubstr("not symmetric"));
  EXPECT_THAT(Refusal("vtol/paper.yaml", {"controller.kp=[[1, 2], [2, 1]]"}),
              HasSubstr("smallest eigenvalue is -1"));
  EXPECT_THAT(Refusal(kClean, {"format=2"}), HasSubstr("newer kinshape"));
  EXPECT_THAT(Refusal(""), HasSubstr("system: this is missing"));
}

// Hard cases for the reader, which also seed the fuzzer.
TEST(Mistakes, OddFilesAreReadOrRefusedCleanly) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(
           SourceFolder() / "tests/fuzz/odd_files")) {
    const int status =
        Sandbox().Shell("kinshape check " + Quote(entry.path())).status;
    EXPECT_TRUE(status == 0 || status == 2) << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace kinshape::testing
