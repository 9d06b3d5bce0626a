// The small files of tests/inputs, each an example of a kind that is easily
// misread or misreported.
#include <cmath>
#include <numbers>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/experiment/results.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/shaping/curves/table.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

Recording RunInput(const std::string& name,
                   const std::vector<std::string>& overrides = {}) {
  return Record(Prepare(InputFile(name), overrides));
}

double EnergyAtStart(const Experiment& experiment) {
  Terms terms(experiment.info().joints());
  experiment.plant.system->Evaluate(experiment.scenario.initial_q, terms);
  return terms.potential;
}

// Debian's MuJoCo must say that it is the one that cannot read the file.
bool IsTooNew(const std::string& name) {
  if (kMujocoIsCurrent) return false;
  EXPECT_THAT(Refusal(InputFile(name)),
              AllOf(HasSubstr("MuJoCo " + MujocoVersion() + " cannot read"),
                    HasSubstr("tools/dev build")));
  return true;
}

TEST(Inputs, Macro) {
  EXPECT_THAT(Refusal(InputFile("macro")),
              AllOf(HasSubstr("line 7"), HasSubstr("run `xacrodoc '"),
                    HasSubstr("needs no ROS")));
}

TEST(Inputs, Cover) {
  const Experiment experiment = Prepare(InputFile("cover"));
  EXPECT_NEAR(EnergyAtStart(experiment),
              9.81 * (0.6 * 0.2 + 0.4 * 0.6) * std::cos(0.05), 1e-12);
  EXPECT_THAT(experiment.warnings,
              Contains(AllOf(HasSubstr("zero mass"), HasSubstr("'cover'"))));
}

TEST(Inputs, SignedEffort) {
  EXPECT_EQ(RunInput("signed_effort")["peak_input"], 0.5);
}

TEST(Inputs, SiteMotor) {
  if (IsTooNew("site_motor")) return;
  EXPECT_EQ(RunInput("site_motor")["peak_input"], 2);
}

TEST(Inputs, Compensated) {
  if (IsTooNew("compensated")) return;
  const Recording run = RunInput("compensated");
  EXPECT_LT(run["final_error"], 1e-6);
  // The motor holds only the pole against the slope.
  EXPECT_NEAR(run.log.back().u[0], 0.3 * 9.81 * 0.2 / std::hypot(1, 0.2), 1e-6);
}

TEST(Inputs, Wall) {
  EXPECT_THAT(RunInput("wall").summary.warnings,
              Contains(HasSubstr("contacts are left out")));
  EXPECT_THAT(RunInput("wall", {"simulation.contacts=false"}).summary.warnings,
              IsEmpty());
  EXPECT_THAT(RunInput("wall", {"simulation.integrator=rk4"}).summary.warnings,
              Contains(HasSubstr("met a contact")));
}

TEST(Inputs, WallWithTooLittleMemory) {
  const Sandbox sandbox;
  std::string plates;
  for (int i = 0; i < 40; ++i)
    plates +=
        R"(<geom type="box" pos="0.4 0 0" size="0.05 1 1" contype="1" conaffinity="1"/>)";
  const std::string size =
      kMujocoIsCurrent ? R"(<size memory="40K"/>)" : R"(<size njmax="2"/>)";
  const Outcome outcome = AmongInputs(
      sandbox, "sed -i " + Quote("s|<worldbody>|" + size + "&" + plates + "|") +
                   " wall.xml; kinshape run wall.yaml --json --set "
                   "simulation.integrator=rk4");
  EXPECT_THAT(outcome.out, HasSubstr("MuJoCo warned: ")) << outcome.err;
}

TEST(Inputs, Overlap) {
  const Sandbox sandbox;
  const auto reported =
      HasSubstr("contact between geom 'rail' and geom 2 of body 'cart'");
  EXPECT_THAT(AmongInputs(sandbox, "kinshape check overlap.yaml").out,
              AllOf(reported, Not(HasSubstr("is valid"))));
  EXPECT_THAT(sandbox.Shell("kinshape design overlap.xml --out d.yaml").err,
              reported);
  const Recording run = RunInput("overlap", {"simulation.contacts=false"});
  EXPECT_TRUE(run.summary.settled());
  EXPECT_THAT(run.summary.warnings, IsEmpty());
}

TEST(Inputs, LimitCycle) {
  const Recording cut = RunInput("limit_cycle");
  EXPECT_LT(cut["final_error"], 0.02 * 0.3);
  EXPECT_FALSE(cut.summary.settled());
  EXPECT_EQ(cut.summary.end_time, 4.2);
  // Wherever the run is cut.
  for (int step = 0; step < 40; ++step) {
    const std::string duration = std::to_string(4 + 0.05 * step);
    EXPECT_FALSE(RunInput("limit_cycle", {"simulation.plant=model",
                                          "simulation.duration=" + duration})
                     .summary.settled())
        << duration;
  }
}

TEST(Inputs, ARunThatSettlesJustBeforeItsEndHasSettled) {
  for (const std::string integrator : {"rk4", "adaptive"}) {
    const auto run = [&](const std::string& duration) {
      return RunInput("limit_cycle",
                      {"plant={}", "simulation.duration=" + duration,
                       "simulation.integrator=" + integrator});
    };
    const Recording cut = run("3.35");
    EXPECT_NEAR(cut["settling_time"], run("20")["settling_time"], 1e-6);
    EXPECT_EQ(cut.log.back().time, 3.35);
    EXPECT_EQ(cut["final_error"], cut.log.back().q.cwiseAbs().maxCoeff());
  }
}

// The aircraft's slow swing is in and out of the band for many seconds.
TEST(Settling, ARunCutShortNeverReportsAnotherTime) {
  const auto run = [](int duration) {
    return Record(Prepare("vtol/paper.yaml",
                          {"simulation.integrator=adaptive",
                           "simulation.duration=" + std::to_string(duration)}));
  };
  const double whole = run(100)["settling_time"];
  int inside_too_early = 0;
  for (int duration = 20; duration <= 40; ++duration) {
    const Recording cut = run(duration);
    EXPECT_EQ(cut.summary.settled(), duration > whole) << duration;
    if (duration > whole) {
      EXPECT_NEAR(cut["settling_time"], whole, 1e-5);
    } else if (cut["final_error"] < 0.02 * 6) {
      ++inside_too_early;
    }
  }
  EXPECT_GT(inside_too_early, 0);
}

TEST(Inputs, LaterTarget) {
  const Recording run = RunInput("later_target");
  double beyond = 0;
  for (const Sample& sample : run.log)
    beyond = std::max({beyond, sample.q[0] - 0.2, -0.2 - sample.q[1]});
  EXPECT_NEAR(run["overshoot"], beyond / 0.2, 1e-3);
  EXPECT_NEAR(run["overshoot"], 1.16, 0.005);
}

TEST(Inputs, FailedRun) {
  const Outcome outcome =
      AmongInputs(Sandbox(), "kinshape run failed_run.yaml --json");
  const Json summary = Json::parse(outcome.out);
  EXPECT_EQ(summary["status"], "left_domain");
  EXPECT_LT(summary["final_error"], 5);
  EXPECT_EQ(summary["expectations_met"], false);
}

TEST(Inputs, SixSlides) {
  // On x'Px / 2 = level, the largest of k x is the root of 2 level k P^-1 k'.
  const Experiment experiment = Prepare(InputFile("six_slides"));
  const auto controller = experiment.laws[0]->MakeController();
  const auto energy = [&](const Eigen::VectorXd& x) {
    Control control;
    EXPECT_TRUE(controller->Evaluate(x.head(6), x.tail(6), control));
    return control.shaped_energy;
  };
  const Eigen::MatrixXd unit = Eigen::MatrixXd::Identity(12, 12);
  const Eigen::MatrixXd inverse = Inverse(
      Eigen::MatrixXd::NullaryExpr(12, 12, [&](Eigen::Index i, Eigen::Index j) {
        return energy(unit.col(i) + unit.col(j)) - energy(unit.col(i)) -
               energy(unit.col(j));
      }));
  const Eigen::MatrixXd gain = MeasuredGain(*experiment.laws[0]);
  const double exact =
      0.5 / (gain * inverse * gain.transpose()).diagonal().maxCoeff();
  EXPECT_NEAR(exact, 0.171, 1e-3);
  EXPECT_NEAR(SafeBasin(experiment).level / exact, 0.95, 0.01);
}

TEST(Inputs, AWallBoundsTheSafeLevel) {
  const Basin walled = SafeBasin(Prepare(InputFile("wall")));
  EXPECT_THAT(walled.limited_by, HasSubstr("a contact"));
  const Experiment experiment = Prepare(InputFile("wall"));
  const auto controller = experiment.laws[0]->MakeController();
  // The cart touches it at 0.2.
  for (int step = -200; step <= 200; ++step) {
    Control control;
    ASSERT_TRUE(controller->Evaluate(Eigen::Vector2d(0.2, 0.002 * step),
                                     Vector::Zero(2), control));
    EXPECT_GT(control.shaped_energy, walled.level);
  }
}

TEST(Inputs, StiffFriction) {
  const Recording run = RunInput("stiff_friction");
  const Recording fine =
      RunInput("stiff_friction", {"simulation.timestep=0.0001"});
  EXPECT_NEAR(0.2 - run.log.back().q[0], 0.004, 5e-4);
  EXPECT_NEAR(run.log.back().q[0], fine.log.back().q[0], 1e-7);
  EXPECT_THAT(run.summary.warnings, Contains(HasSubstr("too stiff")));
  EXPECT_THAT(fine.summary.warnings, Not(Contains(HasSubstr("too stiff"))));
  EXPECT_EQ(run.summary.status, Status::kCompleted);
  EXPECT_THAT(run.summary.warnings,
              Contains(HasSubstr("far from its target: 'arm' is 0.196 rad")));
}

TEST(Inputs, EditedSweep) {
  const std::string sweep = "kinshape sweep edited_sweep.yaml --out made";
  for (
      const auto& [edit, change] :
      std::initializer_list<std::pair<std::string, std::string>>{
          {R"(sed -i 's/mass="0.3"/mass="0.4"/' cart.xml made/inputs/model/cart.xml)",
           "the scene"},
          {R"(sed -i 's/"mujoco": "/&1./' made/*.json)", "MuJoCo (from 1."},
          {R"(sed -i -E 's/"ode": "[0-9a-f]{8}/"ode": "0/' made/*.json)",
           "the plugin 'ode'"}}) {
    const Sandbox sandbox;
    ASSERT_EQ(AmongInputs(sandbox, sweep).status, 0);
    EXPECT_THAT(sandbox.Shell(sweep).err, HasSubstr("which are kept"));
    EXPECT_EQ(sandbox.Shell("kinshape report made").err, "");
    ASSERT_EQ(sandbox.Shell(edit).status, 0);
    const std::string summary = sandbox.Read("made/summary.json");
    const Outcome again = sandbox.Shell(sweep);
    EXPECT_EQ(again.status, 2);
    EXPECT_THAT(again.err, HasSubstr("a change of " + change));
    EXPECT_EQ(sandbox.Read("made/summary.json"), summary);
    EXPECT_THAT(sandbox.Shell("kinshape report made").err, HasSubstr(change));
    EXPECT_THAT(sandbox.Read("made/report.html"), HasSubstr("before a change"));
    EXPECT_EQ(sandbox.Shell(sweep + " --force").status, 0);
  }
}

TEST(Inputs, PointMassAndMassOnly) {
  for (const char* name : {"point_mass", "mass_only"}) {
    const Experiment experiment = Prepare(InputFile(name));
    EXPECT_NEAR(EnergyAtStart(experiment), 0.58566, 1e-5);
    Terms terms(2);
    experiment.plant.system->Evaluate(Vector::Zero(2), terms);
    EXPECT_NEAR(terms.inertia(1, 1), 0.2 * 0.3 * 0.3, 1e-13);
    EXPECT_TRUE(Record(experiment).summary.settled());
  }
}

TEST(Inputs, NewerFormat) {
  EXPECT_TRUE(RunInput("newer_format").summary.settled());
}

TEST(Inputs, Transmission) {
  const Experiment experiment = Prepare(InputFile("transmission"));
  EXPECT_EQ(experiment.info().inputs[0].name, "x");
  EXPECT_TRUE(Record(experiment).summary.settled());
}

TEST(Inputs, OtherTurn) {
  const Recording run = RunInput("other_turn");
  const Recording near = RunInput("other_turn", {"initial.q.1=pi+0.1"});
  ASSERT_TRUE(near.summary.settled());
  for (const char* figure :
       {"settling_time", "peak_error", "overshoot", "integrated_squared_error"})
    EXPECT_NEAR(run[figure], near[figure], 1e-6) << figure;
  EXPECT_NEAR(run.log.back().q[1], -std::numbers::pi, 1e-6);
  EXPECT_EQ(run.log.back().target[1], -std::numbers::pi);
}

TEST(Inputs, Hanging) {
  const Sandbox sandbox;
  const Outcome hanging = AmongInputs(
      sandbox,
      R"(sed -i 's|</mujoco>|<keyframe><key name="aside" qpos="1 0"/><key name="level" qpos="0 1.5"/></keyframe>&|' hanging.xml; )"
      "kinshape design hanging.xml --out 'my design.yaml' | tee said");
  EXPECT_THAT(hanging.out,
              AllOf(HasSubstr("is hanging: it is stable anyway"),
                    HasSubstr("for keyframe 'aside':"),
                    HasSubstr("controller.target=[1, 0]"),
                    HasSubstr("keyframe 'level' is no equilibrium")));
  EXPECT_THAT(sandbox
                  .Shell("kinshape design hanging.xml --out level.yaml --set "
                         "'controller.target=[0, 1.5]'")
                  .err,
              AllOf(HasSubstr("not an equilibrium"),
                    HasSubstr("for keyframe 'aside':")));
  const Outcome upright =
      sandbox.Shell("grep -A1 'for upright' said | tail -1 | bash");
  EXPECT_THAT(upright.out,
              AllOf(HasSubstr("[0, 3.14159]"), HasSubstr("is balanced"),
                    HasSubstr("for hanging")));
  EXPECT_EQ(sandbox
                .Shell("kinshape run 'my design.yaml' --set "
                       "expect.settling_time=5")
                .status,
            0);
}

TEST(Inputs, LongBeam) {
  const Experiment experiment = Prepare(InputFile("long_beam"));
  const Problem& problem = experiment.shaping_law()->problem();
  const auto table =
      MakeLineTable(Field(problem, MakeArrowFlow(problem, false)));
  ASSERT_NE(table, nullptr);
  const auto direct = Prepare(InputFile("long_beam"), {"solver.tabulate=false"})
                          .laws[0]
                          ->MakeController();
  const auto tabulated = experiment.laws[0]->MakeController();
  for (const double ball : {-700.0, 8.0, 60.0}) {
    const Eigen::Vector2d q(0.01, ball);
    CurvePoint point(2);
    EXPECT_EQ(table->Find(q, point), CurveTable::Lookup::kFound);
    Control left;
    Control right;
    ASSERT_TRUE(direct->Evaluate(q, Vector::Zero(2), left) &&
                tabulated->Evaluate(q, Vector::Zero(2), right));
    EXPECT_NEAR(right.u[0] / left.u[0], 1, 1e-7);
  }
}

// `script` lends it a terminal. The run would take days, and is stopped once it
// has shown progress.
TEST(Inputs, ALongRunShowsProgress) {
  const Sandbox sandbox;
  AmongInputs(sandbox, R"sh(
      touch screen
      script -qfc 'echo $$ >pid; exec kinshape run long_beam.yaml --set solver.tabulate=false --set simulation.duration=1e5' screen >/dev/null &
      for i in $(seq 3000); do grep -q 'steps \[' screen && break; sleep 0.1; done
      kill -TERM "$(cat pid)"; wait)sh");
  EXPECT_THAT(sandbox.Read("screen"),
              AllOf(HasSubstr("\r\033[Ksteps ["), HasSubstr("interrupted")));
}

TEST(Targets, OneAboveThePylonsFailsItsOutputs) {
  EXPECT_THAT(
      Refusal("spidercrane/paper.yaml", {"controller.target=[0.5, 9, 0]"}),
      HasSubstr("the left cable would have to push"));
}

TEST(Turns, CountUnlessThePoseAndGravityRepeat) {
  const auto turns = [](const std::string& scenario, const Vector& q) {
    return Vector(Prepare(scenario).TurnsAt(q) / (2 * std::numbers::pi));
  };
  const Eigen::Vector2d far(13, -6);
  EXPECT_EQ(turns("pendubot/paper.yaml", far), Eigen::Vector2d(2, -1));
  EXPECT_EQ(turns("pendubot/paper.yaml", Eigen::Vector2d(4.5, 0)),
            Eigen::Vector2d(0, 0));
  EXPECT_EQ(turns("cartpole/automatic.yaml", far), Eigen::Vector2d(0, -1));
  EXPECT_EQ(turns("furuta/automatic.yaml", far), Eigen::Vector2d(0, -1));
  EXPECT_EQ(turns(InputFile("segway"), far), Eigen::Vector2d(0, -1));
  EXPECT_EQ(turns("vtol/paper.yaml", Eigen::Vector3d(7, 7, 7)),
            Eigen::Vector3d(0, 0, 1));
  EXPECT_EQ(turns("{system: {plugin: scene}, scene: sprung_acrobot.xml}", far),
            Eigen::Vector2d(0, -1));
}

TEST(Advice, ToLeaveNumbersOutIsOnlyForThoseWhoGaveSome) {
  EXPECT_THAT(Refusal("pendubot/paper.yaml", {"solver.b=[5]"}),
              HasSubstr("leave out the solver's numbers"));
}

}  // namespace
}  // namespace kinshape::testing
