// The exported C, built and called here as a user would.
#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/model/dynamics.h"
#include "kinshape/model/turns.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/machines.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

struct ExportCase {
  std::string name;
  std::string scenario;
  std::vector<std::string> settings = {};
};

void PrintTo(const ExportCase& one, std::ostream* out) { *out << one.name; }

constexpr const char* kStrictFlags =
    "-O2 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wdouble-promotion "
    "-Werror";

template <class Real>
class Exported {
 public:
  // `scenario` is filled in, so that nothing is designed twice.
  explicit Exported(const Scenario& scenario)
      : inputs_(scenario.effects.gain.size()) {
    box_.Write("filled.yaml", WriteScenario(scenario).Yaml());
    const Outcome outcome = box_.Shell(fmt::format(
        "kinshape export filled.yaml --out c --json --precision {0} && "
        // GCC would turn long loops into calls of memset and memmove.
        "gcc -std=c99 {1} -fno-tree-loop-distribute-patterns -fPIC -c "
        "c/controller.c && gcc -shared controller.o "
        "-o built.so -lm",
        sizeof(Real) == 4 ? "single" : "double", kStrictFlags));
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    report_ = nlohmann::json::parse(outcome.out);
    if (report_["state_bytes"] > sizeof state_)
      throw std::length_error("the state needs more room");
    library_ = dlopen(box_.Path("built.so").c_str(), RTLD_NOW);
    step_ =
        reinterpret_cast<decltype(step_)>(dlsym(library_, "controller_step"));
    Reset();
  }
  Exported(const Exported&) = delete;
  Exported& operator=(const Exported&) = delete;
  ~Exported() { dlclose(library_); }

  const Sandbox& box() const { return box_; }
  const nlohmann::json& report() const { return report_; }

  void Reset() {
    state_.fill(kNaN);
    reinterpret_cast<void (*)(void*)>(dlsym(library_, "controller_reset"))(
        state_.data());
  }

  // Calls controller_step_after if `seconds` are given.
  int Step(const Vector& q, const Vector& v, Vector& u,
           std::optional<Real> seconds = {}) {
    using Values = Eigen::Matrix<Real, Eigen::Dynamic, 1>;
    const Values position = q.cast<Real>();
    const Values velocity = v.cast<Real>();
    Values input = Values::Ones(inputs_);
    const auto step_after =
        reinterpret_cast<int (*)(void*, Real, const Real*, const Real*, Real*)>(
            dlsym(library_, "controller_step_after"));
    const int code = seconds
                         ? step_after(state_.data(), *seconds, position.data(),
                                      velocity.data(), input.data())
                         : step_(state_.data(), position.data(),
                                 velocity.data(), input.data());
    u = input.template cast<double>();
    return code;
  }

 private:
  Eigen::Index inputs_;
  Sandbox box_;
  nlohmann::json report_;
  void* library_ = nullptr;
  int (*step_)(void*, const Real*, const Real*, Real*) = nullptr;
  std::array<double, 1000> state_{};
};

Experiment PrepareSampled(const ExportCase& one) {
  Experiment experiment = Prepare(one.scenario, one.settings);
  Stepping& stepping = experiment.scenario.simulation;
  stepping.log_period = stepping.control_period = stepping.InputPeriod();
  return experiment;
}

std::string CaseName(const ::testing::TestParamInfo<ExportCase>& info) {
  return info.param.name;
}

// The wheel turns steadily under an upright stick, so the right input is
// constant.
TEST(Export, KeepsGoingHoweverFarAWheelHasTurned) {
  constexpr double kSpeed = 200;
  const std::string wheel =
      "{system: {plugin: scene}, scene: ../inputs/wheel.xml, controller: "
      "{speed_only: [wheel], law: lqr}, simulation: {duration: 2, "
      "control_period: 0.002}}";
  const Vector v = Eigen::Vector2d(0, kSpeed);
  Vector first;
  Vector u;
  Exported<float> measured(Prepare(wheel).scenario);
  ASSERT_EQ(measured.Step(Vector::Zero(2), v, first), 0);
  ASSERT_EQ(measured.Step(Eigen::Vector2d(0, 1e10), v, u), 0);
  EXPECT_EQ(u, first);

  // Speeds are estimated from a reading that wraps, through 2e6 rad.
  Exported<float> estimated(
      Prepare(wheel, {"sensors={velocity: estimated, wrap: 0}"}).scenario);
  for (int step = 0; step <= 1000000; ++step) {
    const Vector q = Eigen::Vector2d(0, std::fmod(2.0 * step, kFullTurn));
    ASSERT_EQ(estimated.Step(q, v, u), 0) << step;
    if (step == 1000) first = u;
  }
  EXPECT_NEAR(u[0], first[0], 1e-3 * std::abs(first[0]));
}

// This law grows to 1e32 N m as the pole nears the level.
TEST(Export, GivesNoInputWhereTheLawsIsAbsurd) {
  Exported<double> exported(
      Prepare("{system: {plugin: scene}, scene: damped_rotary.xml,"
              "solver: {plugin: wide, a: [10], b: [51.2], schur: 240},"
              "controller: {kp: 2.3, kv: 2.3}, initial: {q: [0, 0.02]}}")
          .scenario);
  const Vector v = Vector::Ones(2);
  Vector u;
  EXPECT_EQ(exported.Step(Eigen::Vector2d(1, 1), v, u), 0);
  EXPECT_EQ(u[0], -8);
  for (const double pole : {1.5, 1.55, 1.56})
    EXPECT_EQ(exported.Step(Eigen::Vector2d(1, pole), v, u), 2) << pole;
}

class InDouble : public ::testing::TestWithParam<ExportCase> {};

// The states of a run, given to the C in turn, bring that run's inputs.
TEST_P(InDouble, RepeatsTheLibrarysRun) {
  const Experiment experiment = PrepareSampled(GetParam());
  Exported<double> exported(experiment.scenario);
  const Recording run = Record(experiment);
  ASSERT_EQ(run.summary.status, Status::kCompleted);
  double worst = 0;
  Vector u;
  for (const Sample& sample : run.log) {
    ASSERT_EQ(exported.Step(sample.q, sample.v, u), 0) << sample.time;
    worst = std::max(worst, (u - sample.u).lpNorm<Eigen::Infinity>());
  }
  EXPECT_LT(worst, 1e-6);
  EXPECT_LT(exported.report()["max_error"], 1e-6);
  EXPECT_EQ(exported.report()["mode_disagreements"], 0);
  EXPECT_GT(exported.report()["coverage"], 0.8);

  // Only functions and constants, and from outside only libm.
  const Outcome symbols = exported.box().Shell(
      "nm controller.o | grep -v ' [rRtT] ' | grep -vwE "
      "'sincos|sin|cos|round|sqrt|exp|expm1|tanh|_GLOBAL_OFFSET_TABLE_'");
  EXPECT_EQ(symbols.out, "");
}

INSTANTIATE_TEST_SUITE_P(
    Export, InDouble,
    ::testing::Values(
        ExportCase{"Pendubot", "pendubot/paper.yaml"},
        ExportCase{
            "ATurnAway",
            "pendubot/pfaffian.yaml",
            {"initial.q=[0.3 - 2 * pi, 4 * pi]", "simulation.duration=2"}},
        ExportCase{
            "Acrobot", "acrobot/automatic.yaml", {"simulation.duration=3"}},
        ExportCase{
            "Formulas", "published/cart_pole.yaml", {"simulation.duration=3"}},
        ExportCase{"Corrected",
                   "pendubot/paper.yaml",
                   {"controller.correction=[[-1, -2, -0.1, -0.2]]",
                    "simulation.duration=2"}},
        ExportCase{
            "CraneWithAll",
            "spidercrane/paper.yaml",
            {"controller.integral=true", "sensors.velocity=estimated",
             "controller.swing_up=true",
             "plant={parameters: {load_mass: 1.2}, viscous_friction: 0.1}",
             "controller.friction=true", "simulation.duration=5"}},
        ExportCase{"AircraftUpsideDown",
                   "vtol/fast.yaml",
                   {"controller.swing_up=true", "controller.integral=true",
                    "initial.q=[1, 1, 3]",
                    "pushes=[{time: 0, duration: 9, force: [1, -1, 0]}]",
                    "simulation.duration=6"}},
        ExportCase{"LqrWithDryFriction",
                   "cartpole/automatic.yaml",
                   {"controller.law=lqr", "plant.coulomb_friction=[0.2, 0]",
                    "controller.friction=true", "simulation.duration=3"}},
        ExportCase{
            "OverheadCraneWithAll",
            "gantry/automatic.yaml",
            {"controller.integral=true", "sensors.velocity=estimated",
             "plant.parameters.mass_scale=1.1",
             "controller.correction=[[1,0,0,0,2,0,0,0], [0,0,0,1,0,0,0,0]]",
             "simulation.duration=1"}},
        ExportCase{"Quadrotor",
                   "quadrotor/automatic.yaml",
                   {"simulation={duration: 1, control_period: 0.002}"}},
        ExportCase{"SixRotorsAtTheirLimits",
                   "{system: {plugin: scene}, scene: ../inputs/hexacopter.xml}",
                   {"initial={q: [1, 0, 0, 2, 0.5, 0]}",
                    "controller={integral: true, watchdog: true}",
                    "simulation={duration: 2, control_period: 0.002}"}},
        ExportCase{"TwoMotorsSwingUp",
                   "{system: {plugin: scene}, scene: two_motors.xml}",
                   {"initial={q: [0, pi]}",
                    "controller={swing_up: true, watchdog: true}",
                    "simulation.duration=4"}},
        ExportCase{"TypedMc", "puck/given.yaml", {"simulation.duration=1"}},
        ExportCase{"FourFreeJoints",
                   ChainScenario("dffff", true),
                   {"solver.plugin=pid"}},
        ExportCase{"LqrOfTwelveJoints",
                   ChainScenario("ddfddddfdddd", false),
                   {"simulation.control_period=0.001"}},
        ExportCase{"OneJointGetsUp", kWeakPendulum, {"simulation.duration=5"}},
        ExportCase{"FallsAndGetsUp",
                   "cartpole/swing_up.yaml",
                   {"pushes=[{time: 3, duration: 0.2, force: [0, 3]}]",
                    "simulation.duration=10"}}),
    CaseName);

class InSingle : public ::testing::TestWithParam<ExportCase> {};

// The plant is MuJoCo wherever there is a scene.
TEST_P(InSingle, SettlesTheMachine) {
  const Experiment experiment = PrepareSampled(GetParam());
  const Exported<float> exported(experiment.scenario);
  const nlohmann::json& loop = exported.report()["closed_loop"];
  EXPECT_EQ(loop["status"], "completed");
  ASSERT_TRUE(loop["figures"]["settling_time"].is_number());
  EXPECT_NEAR(loop["figures"]["settling_time"],
              Record(experiment)["settling_time"], 0.1);
}

INSTANTIATE_TEST_SUITE_P(
    Export, InSingle,
    ::testing::Values(
        ExportCase{"Pendubot", "pendubot/paper.yaml"},
        ExportCase{"Aircraft", "vtol/paper.yaml"},
        ExportCase{"Crane", "spidercrane/paper.yaml"},
        ExportCase{"Acrobot", "acrobot/automatic.yaml"},
        ExportCase{"CartPole", "cartpole/automatic.yaml"},
        ExportCase{"Furuta", "furuta/swing_up.yaml", {"simulation.duration=5"}},
        ExportCase{"Puck", "puck/automatic.yaml", {"simulation.duration=7"}},
        ExportCase{"BeltSwingsUp",
                   "{system: {plugin: scene}, scene: ../inputs/belt.xml}",
                   {"initial={q: [0, pi]}", "controller.swing_up=true",
                    "simulation.duration=6"}},
        ExportCase{
            "PlanarWheel",
            "{system: {plugin: scene}, scene: ../inputs/planar_wheel.xml}",
            {"initial={q: [0, 0.2]}", "simulation.duration=4"}},
        ExportCase{"Wheel", "published/wheel.yaml", {"simulation.duration=5"}},
        ExportCase{"BallAndBeam", "published/ball_beam.yaml"}),
    CaseName);

TEST(Export, GivesACodeAndNoInputWhereItHasNone) {
  const Experiment experiment =
      Prepare("pendubot/paper.yaml",
              {"controller.integral=true", "simulation.duration=1"});
  Exported<float> exported(experiment.scenario);
  const Vector rest = Vector::Zero(2);
  const Vector near = Eigen::Vector2d(0.1, 0);
  Vector first;
  Vector u;
  ASSERT_EQ(exported.Step(near, rest, first), 0);
  for (const auto& [q, v, code] :
       {std::tuple<Vector, Vector, int>{Eigen::Vector2d(0, 2), rest, 2},
        {Eigen::Vector2d(kNaN, 0), rest, 1},
        {rest, Eigen::Vector2d(0, kInfinity), 1},
        {rest, Eigen::Vector2d(1e30, 1e30), 2}}) {
    exported.Reset();
    EXPECT_EQ(exported.Step(q, v, u), code);
    EXPECT_EQ(u[0], 0);
    EXPECT_EQ(exported.Step(near, rest, u), 0);
    EXPECT_EQ(u[0], first[0]);
  }
}

// The C runs the model from encoders that read from 0 to 2 pi, at periods of 1
// to 3 ms, and the library is given the same calls with the true angles.
TEST(Export, SwingsUpWithWrappedEncodersAndAVaryingPeriod) {
  for (const std::vector<std::string>& settings :
       {std::vector<std::string>{"sensors.velocity=estimated",
                                 "controller.integral=true"},
        {"sensors.wrap=0", "initial.q=[-0.3, 3]"}}) {
    Experiment experiment = Prepare("furuta/swing_up.yaml", settings);
    experiment.scenario.simulation.duration = 4;
    Exported<double> exported(experiment.scenario);
    const auto library = experiment.laws[0]->MakeController();
    Dynamics machine(*experiment.model.system);
    Random random(24);
    Vector q = experiment.scenario.initial_q;
    Vector v = Vector::Zero(2);
    Vector u;
    Control control;
    for (double time = 0, seconds = 0; time < 8; time += seconds) {
      const Vector turns = (q / kFullTurn).array().floor();
      ASSERT_EQ(exported.Step(q - kFullTurn * turns, v, u, seconds), 0) << time;
      library->Update(seconds, q, v);
      ASSERT_TRUE(library->Peek(0, q, v, control));
      ASSERT_NEAR(u[0], control.u[0], 1e-5) << time;
      seconds = random.Uniform(0.001, 0.003);
      for (int part = 0; part < 4; ++part) {
        v += seconds / 4 * machine.At(q).Acceleration(v, u);
        q += seconds / 4 * v;
      }
    }
    EXPECT_LT(std::abs(q[0]) + std::abs(std::sin(q[1] / 2)), 1e-3);
    for (const double seconds : {-0.001, kNaN})
      EXPECT_EQ(exported.Step(q, v, u, seconds), 1);
  }
}

TEST(Export, KnowsANanUnderFastMath) {
  const Sandbox box;
  const std::string build = "gcc -Ofast controller*.c -lm && ./a.out";
  for (const std::string precision : {"single", "double"}) {
    const std::string command = fmt::format(
        "kinshape export pendubot/paper.yaml --out . --force --precision {} "
        "--set sensors.velocity=estimated --set simulation.duration=1 && {}",
        precision, build);
    EXPECT_EQ(box.Shell(command).status, 0);
  }
  // The self-test fails if the controller is made to trust the compiler.
  const Outcome trusting = box.Shell(
      "sed -i 's/MagnitudeBits(values.i.) >= bound/!isfinite(values[i])/' "
      "controller.c && " +
      build);
  EXPECT_THAT(trusting.out, HasSubstr("1 of "));
}

TEST(Export, BuildsAsCppAndBesideASketchWhateverTheNames) {
  const Sandbox box;
  box.Write("odd.xml", R"(<mujoco><worldbody><body>
    <joint name="*/ #error out /*" type="slide" axis="1 0 0"/><geom size="0.1" mass="1" contype="0"/>
    <body><joint name="??/&#10;#error @name@ \" axis="0 1 0"/><geom size="0.05" pos="0 0 0.5" mass="0.2" contype="0"/></body>
    </body></worldbody><actuator><motor name="x*/x" joint="*/ #error out /*"/></actuator></mujoco>)");
  box.Write("*.yaml",
            "{system: {plugin: scene}, scene: odd.xml, initial: {q: [0, 0.1]}, "
            "simulation: {duration: 1}}");
  box.Write("sketch/sketch.ino", R"(
    #define PI 3.14
    #define abs(x) ((x) > 0 ? (x) : -(x))
    #include "left.h"
    #include "right.h"
    int main() { return left_self_test() + right_self_test(); })");
  const Outcome outcome = box.Shell(
      fmt::format("set -e; kinshape export '*.yaml' --out sketch --name left "
                  "--precision single;"
                  "kinshape export '*.yaml' --out sketch --name right --set "
                  "sensors.velocity=estimated;"
                  "cd sketch; gcc -std=c99 {0} -DARDUINO -c *.c; g++ -x c++ "
                  "sketch.ino -x none *.o; ./a.out;"
                  "g++ -x c++ -std=c++11 {0} right.c right_test.c; ./a.out",
                  kStrictFlags));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("0 of "));
  EXPECT_THAT(box.Read("sketch/left.h"), HasSubstr("in m; the target is 0"));
  EXPECT_THAT(box.Read("sketch/left.h"),
              HasSubstr("each call of left_reset or left_set_target"));

  // The self-test can fail.
  EXPECT_EQ(box.Shell("cd sketch; sed -i 's/x.i. = q.i. - /x[i] = "
                      "1.001 * q[i] - /' right.c &&"
                      "gcc right.c right_test.c -lm && ./a.out")
                .status,
            1);
}

TEST(Export, RefusesWithTheReasonAndWritesNothing) {
  const Sandbox box;
  box.Write("kept/controller.c", "mine");
  box.Write("wrong_cc",
            "#!/bin/sh\nsed -i 's/x.i. = q.i. - /x[i] = q[i] + 1e-5 - /' "
            "controller.c; exec gcc \"$@\"\n");
  box.Write("seven.yaml", R"(
    system: {plugin: formula, coordinates: [a, b, c, d, e, f, g], free: a, inertia: [1, 1, 1, 1, 1, 1, 1], potential: sin(a) * b,
             input_matrix: [[0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0],
                            [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 1]]}
    simulation: {duration: 0.01})");
  const std::string command =
      "kinshape export vtol/fast.yaml --set simulation.duration=1 ";
  const std::string excite =
      "kinshape export cartpole/automatic.yaml --excitation --out new --set ";
  for (const auto& [line, status, reason] :
       {std::tuple<std::string, int, std::string>{command, 2, "--out DIR"},
        {command + "--out kept", 2, "--force"},
        {command + "--out new --name '../a'", 2, "cannot name anything in C"},
        {command + "--out new --name math", 2, "math.h"},
        {command + "--out new --precision half", 2, "single"},
        {"CC=no-such-compiler " + command + "--out new", 2, "install gcc"},
        {"CC=\"sh $PWD/wrong_cc\" " + command + "--out new", 1,
         "its input is off by"},
        {excite + "fit.excitation.duration=1e7", 2, "limit of 10000 s"},
        {excite + "fit.excitation.duration=1e-9", 2, "too short for a log"},
        {excite + "simulation.timestep=1e-7", 2, "raise simulation.timestep"},
        {"kinshape export seven.yaml --out new", 2, "at most 6"}}) {
    const Outcome outcome = box.Shell(line);
    EXPECT_EQ(outcome.status, status) << line;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
    EXPECT_FALSE(box.Has("new"));
  }
  EXPECT_EQ(box.Read("kept/controller.c"), "mine");
}

}  // namespace
}  // namespace kinshape::testing
