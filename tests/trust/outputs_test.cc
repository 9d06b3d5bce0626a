// No command destroys an input, works in vain, or leaves half of its files.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/output_files.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

// The names and checksums of all that the sandbox holds.
std::string Inventory(const Sandbox& box) {
  return box
      .Shell(
          "find . ! -name '.std*' | sort; find . -type f ! -name '.std*' | "
          "sort | xargs cksum")
      .out;
}

void WriteRig(const Sandbox& box) {
  box.Write("rig.xml", R"(<mujoco><include file="parts/cart.xml"/></mujoco>)");
  box.Write("parts/cart.xml",
            ReadText(SourceFolder() / "tests/inputs/cart.xml", 1 << 20));
  box.Write("log.csv", "time,cart\n0,0\n1,0.1\n");
  box.Write("rig.yaml", R"(
    system: {plugin: scene}
    scene: rig.xml
    controller: {law: lqr, path: log.csv}
    simulation: {duration: 0.1}
    sweep: {vary: {initial.q.1: {values: [0.1]}}}
    tune: {minimize: peak_error, evaluations: 1000000})");
}

TEST(Outputs, NeverReplaceAnInput) {
  const Sandbox box;
  WriteRig(box);
  ASSERT_EQ(box.Shell(R"(set -e
      ln -s rig.xml soft.yaml; ln parts/cart.xml hard.yaml; ln -s parts linked
      mkdir lqr c; ln log.csv lqr; ln -s ../rig.yaml c/controller.c
      cp log.csv rig.html; cp log.csv c/a.h
      kinshape sweep rig.yaml --out swept; kinshape run rig.yaml --out ran)")
                .status,
            0);
  const std::string before = Inventory(box);
  for (const char* command :
       {"design rig.xml --out rig.xml",
        "design rig.xml --out soft.yaml",
        "design rig.xml --out hard.yaml",
        "design rig.xml --out linked/cart.xml",
        "design rig.xml --out new/../linked/../rig.xml",
        "tune rig.yaml --out rig.yaml",
        "tune rig.yaml --out log.csv",
        "tune ran --out ran/inputs/model/parts/cart.xml",
        "fit rig.yaml rig.html --out rig.html",
        "fit rig.yaml rig.html --out log.csv",
        "fit rig.yaml rig.html --out rig.yml",
        "run rig.yaml --out .",
        "run ran --out ran",
        "run swept --row 0 --out swept",
        "sweep rig.yaml --out .",
        "sweep swept --out swept",
        "compare rig.yaml --law lqr --out .",
        "export rig.yaml --out c",
        "export rig.yaml --set controller.path=c/a.h --name a --out c",
        "report rig.yaml rig.html"}) {
    const Outcome outcome =
        box.Shell(fmt::format("kinshape {} --force", command));
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr("is an input")) << command;
  }
  EXPECT_EQ(Inventory(box), before);
}

// Each scenario has a mistake, which would be named if any work came first.
TEST(Outputs, AreTriedBeforeTheWork) {
  const Sandbox box;
  WriteRig(box);
  const std::string before = Inventory(box);
  for (const char* command :
       {"design rig.xml", "run rig.yaml", "sweep rig.yaml", "tune rig.yaml",
        "compare rig.yaml", "fit rig.yaml log.csv", "export rig.yaml",
        "report rig.yaml log.csv"}) {
    // Even the superuser cannot write in /proc, or under a file.
    for (const char* out : {"/proc/kinshape/out", "log.csv/out"}) {
      const Outcome outcome = box.Shell(fmt::format(
          "kinshape {} --set controller.kv=-1 --out {}", command, out));
      EXPECT_EQ(outcome.status, 2) << command;
      EXPECT_THAT(outcome.err, HasSubstr(std::string("cannot write ") + out))
          << command;
    }
  }
  EXPECT_EQ(Inventory(box), before);
}

// The limit on a file's size lets the small files through, as a full disk may.
TEST(Outputs, AppearAllOrNotAtAll) {
  const Sandbox box;
  WriteRig(box);
  ASSERT_EQ(box.Shell(R"(set -e
      kinshape run rig.yaml --out ran; kinshape report ran
      kinshape run rig.yaml --set initial.q=[0,0.1] --out other
      printf '<!-- %9000s -->' '' >> parts/cart.xml)")
                .status,
            0);
  const std::string before = Inventory(box);
  for (const char* command :
       {"run rig.yaml --out ran --force", "sweep rig.yaml --out new/folder",
        "report other --out ran", "new solver mine"}) {
    const Outcome outcome =
        box.Shell(fmt::format("ulimit -f 2; kinshape {}", command));
    EXPECT_EQ(outcome.status, 1) << command;
    EXPECT_THAT(outcome.err, HasSubstr("cannot write")) << command;
    EXPECT_EQ(Inventory(box), before) << command;
  }
}

TEST(Outputs, OfAnExportKeepTheOldHeaderIfTheSourceCannotBeWritten) {
  const Sandbox box;
  box.Write("c/controller.h", "old");
  const Outcome outcome = box.Shell(
      "ln -s /dev/full c/controller_test.c; kinshape export vtol/fast.yaml "
      "--set simulation.duration=0.1 --out c --force");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("No space left"));
  EXPECT_EQ(box.Shell("ls -A c; cat c/controller.h").out,
            "controller.h\ncontroller_test.c\nold");
}

TEST(Outputs, ComeBackIfALaterFileCannotBeReplaced) {
  const Sandbox box;
  box.Write("a", "old");
  OutputFiles outputs(/*overwrite=*/true);
  for (const char* name : {"a", "b", "new/c"})
    outputs.Add(box.Path(name), "new");
  box.Write("b/inner", "");
  const std::string before = Inventory(box);
  EXPECT_THROW(outputs.Commit(), InputError);
  EXPECT_EQ(Inventory(box), before);
}

}  // namespace
}  // namespace kinshape::testing
