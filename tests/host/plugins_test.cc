#include <gmock/gmock.h>

#include "kinshape/host/locations.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

const std::string kFaultyFolder = FAULTY_PLUGINS;
const std::string kWithFaulty = " --plugin-path " + Quote(kFaultyFolder);

TEST(Plugins, ARemovedFileTakesOnlyItsNameAway) {
  const Sandbox sandbox;
  // A copy of the layout, so that the build itself is left whole.
  const std::string copy = "LD_PRELOAD= LD_LIBRARY_PATH=$PWD/lib bin/kinshape ";
  ASSERT_EQ(sandbox
                .Shell("cp -a " + Quote(InstallPrefix()) +
                       "/{bin,lib,share} . && rm lib/kinshape/plugins/vtol.so")
                .status,
            0);
  EXPECT_THAT(sandbox.Shell(copy + "list").out,
              AllOf(Not(HasSubstr("vtol")), HasSubstr("pendubot"),
                    HasSubstr("constant")));
  const Outcome gone = sandbox.Shell(copy + "run vtol/paper.yaml");
  EXPECT_EQ(gone.status, 2);
  EXPECT_THAT(gone.err, AllOf(HasSubstr("no system plugin is named 'vtol'"),
                              HasSubstr(sandbox.Path("lib/kinshape/plugins"))));
  EXPECT_EQ(sandbox.Shell(copy + "check pendubot/paper.yaml").status, 0);
}

TEST(Plugins, EachUnloadableFileGetsItsOwnMessage) {
  const Sandbox sandbox;
  sandbox.Write("mine/notes.so", "not a library");
  const std::string pendubot = Quote(ShippedPluginFolder() / "pendubot.so");
  const Outcome outcome =
      sandbox.Shell("cp " + pendubot + " mine/twin.so && head -c 3000 " +
                    pendubot + " > mine/short.so && " +
                    "KINSHAPE_PLUGIN_PATH=mine kinshape check "
                    "pendubot/paper.yaml --plugin-path " +
                    Quote(kFaultyFolder + "/unloadable"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  for (const char* message :
       {"notes.so is skipped: it is not a shared library",
        "short.so is skipped: the library is cut short",
        "no_entry.so is skipped: it lacks the symbol kinshape_",
        "other_version.so is skipped: [^\n]*version 999",
        "missing_symbol.so is skipped: [^\n]*DefinedElsewhere",
        "missing_library.so is skipped: [^\n]*libout_of_reach",
        "two plugins are named 'pendubot', and [^\n]*twin.so"}) {
    EXPECT_THAT(outcome.err, ContainsRegex(message));
  }
}

TEST(Plugins, AScenarioCannotNameAPath) {
  const Sandbox sandbox;
  sandbox.Write("path.yaml",
                "system: {plugin: '" + kFaultyFolder + "/misbehaving.so'}");
  const Outcome outcome = sandbox.Shell("kinshape run path.yaml");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("never by path"));
}

TEST(Plugins, AFaultyModelIsReportedByName) {
  const Sandbox sandbox;
  sandbox.Write("wheel.yaml",
                "{system: {plugin: misbehaving}, controller: {weights: {}}, "
                "initial: {v: [0, 100]}, simulation: {duration: 1}}");
  const std::string run =
      "kinshape run wheel.yaml --force --out out" + kWithFaulty;
  const auto expect = [&](const std::string& settings, int status,
                          const char* cause) {
    const Outcome outcome =
        sandbox.Shell(run + " --set system.parameters." + settings);
    EXPECT_EQ(outcome.status, status) << settings;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("system plugin 'misbehaving'"),
                                   HasSubstr(cause)));
  };
  EXPECT_EQ(sandbox.Shell(run + " --set 'initial={q: [0.1, 0]}'").status, 0)
      << "with no scene, it runs on the model plant";
  expect("coupling=1.1", 2, "not symmetric");
  expect("wheel=0.2", 2, "not positive definite");
  expect("throws_past=-1", 2, "the wheel came off");
  expect("nan_past=-1", 2, "NaN");
  expect("outputs=1", 2, "the output 'grip' and never writes it");
  expect("throws_past=3 --set controller.law=lqr", 1, "the wheel came off");
  expect("nan_past=3 --set controller.law=lqr", 1, "NaN");
  EXPECT_THAT(sandbox.Read("out/summary.json"), HasSubstr("diverged"));
}

TEST(Plugins, AnOptionalMemberWithAWrongSignatureDoesNotCompile) {
  const std::string errors =
      Sandbox()
          .Shell(Quote(COMPILER) + " -std=c++20 -fsyntax-only -w -I" +
                 Quote(SourceFolder() / "framework") + " -isystem " +
                 Quote(EIGEN_FOLDER) + " -x c++ " +
                 Quote(SourceFolder() / "tests/host/plugins/signatures.in"))
          .err;
  for (const char* words :
       {"WrongValues", "WrongNotConst", "WrongReadOnly", "WrongTemplate",
        "WrongCopy", "WrongPointer", "WrongRank", "WrongSystem", "WrongLaw",
        "const Vector& u, double* values) const",
        "void FitScene(SceneSource& scene) const",
        "std::optional<int> rank() const"})
    EXPECT_THAT(errors, HasSubstr(words));
  EXPECT_THAT(errors, Not(HasSubstr("Right")));
}

TEST(Plugins, ThePapersPrintedSolutionFailsTheCheck) {
  const Sandbox sandbox;
  const std::string printed =
      " pendubot/paper.yaml --set solver.plugin=printed" + kWithFaulty;
  EXPECT_EQ(sandbox.Shell("kinshape check" + printed).status,
            1);  // Its Md is not even positive.
  EXPECT_EQ(sandbox.Shell("kinshape run" + printed).status, 2);
  const Outcome raised = sandbox.Shell("kinshape check" + printed +
                                       " --set solver.parameters.offset=43");
  EXPECT_EQ(raised.status, 1);
  EXPECT_THAT(raised.out, HasSubstr("FAIL  kinetic_matching"));
}

}  // namespace
}  // namespace kinshape::testing
