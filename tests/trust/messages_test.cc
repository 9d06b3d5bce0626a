// What a newcomer is told about the commonest slips.
#include <gmock/gmock.h>

#include "kinshape/support/text.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

TEST(Messages, SuggestOnlyACloseName) {
  const std::vector<std::string> known{"list",     "run", "mass_scale",
                                       "duration", "kp",  "position_resolution",
                                       "Kv"};
  for (const auto& [typed, meant] : {std::pair{"lsit", "list"},
                                     {"rnu", "run"},
                                     {"MassScale", "mass_scale"},
                                     {"dur", "duration"},
                                     {"kd", "kp"},
                                     {"kv", "Kv"},
                                     {"resolution", "position_resolution"}})
    EXPECT_THAT(Suggest(typed, known),
                ::testing::StartsWith(std::string("did you mean '") + meant));
  for (const char* typed : {"fit", "gear", "x", "length", ""})
    EXPECT_EQ(Suggest(typed, known), "choose from " + Join(known));
}

TEST(Messages, TellAModelFileFromAScenario) {
  const Sandbox sandbox;
  for (const char* command :
       {"run desk.xml", "check cover.urdf", "sweep desk.xml",
        "compare desk.xml", "tune desk.xml --out t.yaml"}) {
    const Outcome outcome =
        AmongInputs(sandbox, std::string("kinshape ") + command);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, ::testing::ContainsRegex(
                                 "is a model file.*`kinshape design '"));
  }
  EXPECT_THAT(sandbox.Shell("kinshape design desk.yaml --out d.yaml").err,
              ::testing::HasSubstr("is a scenario"));
}

TEST(Messages, AskWhetherOtherUnitsWereMeant) {
  const std::string pendubot = "pendubot/paper.yaml";
  EXPECT_THAT(Refusal(pendubot, {"controller.target=[0, 180]"}),
              ::testing::HasSubstr("Were degrees meant?"));
  for (const auto& [setting, question] :
       {std::pair{"initial.q=[25, 0]", "25 * pi / 180"},
        {"sensors.position_resolution=2048", "2 * pi / 2048"},
        {"sensors.position_resolution=12", "2 * pi / 2^12"},
        {"simulation.control_period=2", "milliseconds meant? Then write 0.002"},
        {"actuators.delay=5", "milliseconds meant? Then write 0.005"}}) {
    EXPECT_THAT(Prepare(pendubot, {setting}).warnings,
                ::testing::Contains(::testing::HasSubstr(question)));
  }
  EXPECT_THAT(Prepare(pendubot, {"initial.q=[4 * pi, 0]",
                                 "sensors.position_resolution=0.003"})
                  .warnings,
              ::testing::IsEmpty());
  for (const char* setting :
       {"solver={md: [2 0 0; 0 1 0; 0 0 1]}", "controller.kv=[1, 0; 0, 1]",
        "initial.q=[0 0.1 0]"})
    EXPECT_THAT(Refusal("vtol/paper.yaml", {setting}),
                ::testing::HasSubstr("MATLAB"))
        << setting;
}

TEST(Messages, OfDampingComeFromDesignAndCheckOnly) {
  const Sandbox sandbox;
  const auto warns = ::testing::HasSubstr("has damping");
  EXPECT_THAT(AmongInputs(sandbox, "kinshape design desk.xml --out d.yaml").err,
              warns);
  const Outcome check = sandbox.Shell("kinshape check d.yaml");
  EXPECT_THAT(check.out, warns);
  EXPECT_THAT(check.err, ::testing::Not(warns));
  EXPECT_THAT(
      sandbox.Shell("kinshape run d.yaml --set simulation.duration=1 --out run")
          .err,
      ::testing::Not(warns));
  EXPECT_THAT(sandbox.Read("run/summary.json"), warns);
  EXPECT_THAT(
      sandbox.Shell("kinshape check d.yaml --set controller.weights.input.0=1")
          .err,
      ::testing::HasSubstr("controller.weights has no effect"));
}

}  // namespace
}  // namespace kinshape::testing
