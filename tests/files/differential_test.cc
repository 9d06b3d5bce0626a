// Seeded random model files. The same law, which asks for far more than the
// limits allow, drives kinshape's plants and plain mj_step on the file as it
// is.
#include <array>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

constexpr double kFileStep = 0.001;
constexpr int kFileSteps = 150;

Vector RestlessInput(const Vector& q, const Vector& v) {
  return Vector::NullaryExpr(q.size() - 1, [&](Eigen::Index i) {
    return 3 * std::sin(static_cast<double>(i) + 4 * q.sum()) - 0.5 * v[i];
  });
}

class RestlessLaw final : public Law {
 public:
  explicit RestlessLaw(std::shared_ptr<const System> system)
      : system_(std::move(system)),
        target_(Vector::Zero(system_->info().joints())) {}

  const System& system() const override { return *system_; }
  const Vector& target() const override { return target_; }
  std::unique_ptr<Controller> MakeController() const override {
    struct Restless final : Controller {
      bool Evaluate(const Vector& q, const Vector& v,
                    Control& control) override {
        control.u = RestlessInput(q, v);
        return true;
      }
    };
    return std::make_unique<Restless>();
  }

 private:
  std::shared_ptr<const System> system_;
  Vector target_;
};

// Writes XML with random numbers in it.
class Draws {
 public:
  explicit Draws(int seed) : random_(seed) {}

  double Number(double low, double high) { return random_.Uniform(low, high); }
  int Index(int count) { return static_cast<int>(Number(0, count)); }
  bool Sometimes() { return Index(3) == 0; }

  std::string Numbers(int count, double low, double high) {
    std::string text;
    for (int i = 0; i < count; ++i)
      text += fmt::format("{}{:.4f}", i > 0 ? " " : "", Number(low, high));
    return text;
  }
  std::string Set(const char* name, int count, double low, double high) {
    return fmt::format(R"( {}="{}")", name, Numbers(count, low, high));
  }
  std::string Maybe(const char* name, int count, double low, double high) {
    return Sometimes() ? Set(name, count, low, high) : "";
  }
  // Debian's MuJoCo needs to be told that a range is meant.
  std::string MaybeRange(const char* name, const char* flag, double size) {
    if (!Sometimes()) return "";
    const double lower = -Number(0.3, 1) * size;
    return fmt::format(R"( {}="{:.4f} {:.4f}" {}="true")", name, lower,
                       Number(0.3, 1) * size, flag);
  }

 private:
  Random random_;
};

// With `constraints`, it also has what only the MuJoCo plant applies. With
// `servos`, its actuators have a bias.
class RandomMjcf {
 public:
  RandomMjcf(int seed, bool constraints, bool servos = false)
      : draw_(seed),
        constraints_(constraints),
        servos_(servos),
        joints_(2 + seed % 3) {}

  std::string Text() {
    std::string text = "<mujoco>" + Options() + "<worldbody>";
    if (constraints_)
      text += R"(<geom type="plane" size="9 9 1" pos="0 0 -0.2"/>)";
    std::string motors;
    std::string tendons;
    for (int j = 0; j < joints_; ++j) {
      // A joint's limit is on one input only if no other reaches the joint.
      text += Body(j, plain_motors_ && j + 1 < joints_);
      if (j + 1 < joints_) motors += servos_ ? Servo(j) : Motor(j, tendons);
    }
    for (int j = 0; j < joints_; ++j) text += "</body>";
    return text + "</worldbody><tendon>" + tendons + "</tendon><actuator>" +
           motors + "</actuator></mujoco>";
  }

 private:
  std::string Newer(const std::string& text) const {
    return kMujocoIsCurrent ? text : "";
  }

  std::string Options() {
    std::string text = R"(<compiler angle="radian")";
    text += draw_.Maybe("boundmass", 1, 0.5, 2);
    text += draw_.Maybe("boundinertia", 1, 0.01, 0.1);
    text += draw_.Maybe("settotalmass", 1, 4, 9);
    text += fmt::format(
        R"(/><option integrator="RK4" timestep="{}" tolerance="1e-15")",
        kFileStep);
    text += draw_.Maybe("gravity", 3, -9, 9) + "><flag";
    for (const char* flag :
         {"gravity", "clampctrl", "limit", "frictionloss", "contact",
          kPassiveFlagIsSplit ? "spring" : "passive",
          kPassiveFlagIsSplit ? "damper" : "filterparent"}) {
      if (draw_.Index(4) == 0) text += fmt::format(R"( {}="disable")", flag);
    }
    return text +
           fmt::format(
               R"(/></option><default><geom contype="{}" conaffinity="1"/></default>)",
               constraints_ ? 1 : 0);
  }

  std::string Body(int j, bool may_limit_force) {
    std::string text = "<body" + draw_.Set("pos", 3, -0.3, 0.3);
    text += draw_.Maybe("euler", 3, -2, 2);
    text += Newer(draw_.Maybe("gravcomp", 1, 0.2, 1.2));
    text += fmt::format(R"(><joint name="j{}" type="{}")", j,
                        draw_.Sometimes() ? "slide" : "hinge");
    text += draw_.Set("axis", 3, -1, 1);
    for (const char* name :
         {"ref", "springref", "armature", "damping", "stiffness"})
      text += draw_.Maybe(name, 1, 0.01, 0.3);
    text += draw_.Maybe("pos", 3, -0.1, 0.1);
    if (constraints_) {
      text += draw_.MaybeRange("range", "limited", 0.3);
      text += draw_.Maybe("margin", 1, 0.01, 0.05);
      text += draw_.Maybe("frictionloss", 1, 0.01, 0.2);
    }
    const std::string limit =
        may_limit_force
            ? draw_.MaybeRange("actuatorfrcrange", "actuatorfrclimited", 1)
            : "";
    text +=
        Newer(limit.empty() && draw_.Sometimes() ? R"( actuatorgravcomp="true")"
                                                 : limit);
    text += R"(/><geom size="0.1")" + draw_.Set("pos", 3, -0.2, 0.2);
    text += fmt::format(R"(/><site name="s{}"{}/>)", j,
                        draw_.Set("euler", 3, -2, 2));
    if (draw_.Sometimes()) {
      text += "<body" + draw_.Set("pos", 3, -0.2, 0.2) + "><inertial";
      text += draw_.Set("pos", 3, -0.2, 0.2);
      text += draw_.Set("mass", 1, 0.1, 1) +
              R"( fullinertia="0.03 0.02 0.025 0.001 0.002 0.003"/></body>)";
    }
    return text;
  }

  std::string Servo(int j) {
    const int kind = draw_.Index(kMujocoIsCurrent ? 6 : 5);
    std::string text = kind == 0   ? "<velocity" + draw_.Set("kv", 1, 0.1, 1)
                       : kind == 1 ? "<position" + draw_.Set("kp", 1, 1, 9)
                       : kind == 5
                           ? "<dcmotor" + draw_.Set("motorconst", 2, 0.3, 1)
                           : "<general" + draw_.Set("gainprm", 1, 0.5, 2);
    if (kind == 1) text += Newer(draw_.Maybe("kv", 1, 0.1, 1));
    if (kind == 5) text += draw_.Set("resistance", 1, 0.5, 2);
    if (kind >= 2 && kind <= 4) {
      text += R"( biastype="affine" biasprm=")";
      text += kind == 3 ? draw_.Numbers(3, -1, -0.1)
                        : "0 0 " + draw_.Numbers(1, -1, -0.1);
      // Debian's MuJoCo needs the actuators with a state to come last.
      text +=
          kind >= 3 && j + 2 == joints_ ? R"(" dyntype="integrator")" : "\"";
    }
    text += draw_.MaybeRange("ctrlrange", "ctrllimited", 2);
    text += kind == 5 ? draw_.Maybe("saturation", 1, 0.3, 1)
                      : draw_.MaybeRange("forcerange", "forcelimited", 2);
    return text + draw_.Maybe("gear", 1, -2, -0.5) +
           fmt::format(R"( joint="j{}"/>)", j);
  }

  std::string Motor(int j, std::string& tendons) {
    std::string text = "<general" + draw_.Maybe("gainprm", 1, -2, -0.5);
    text += draw_.MaybeRange("ctrlrange", "ctrllimited", 2);
    text += draw_.MaybeRange("forcerange", "forcelimited", 2);
    const int kind = plain_motors_ ? 0 : draw_.Index(3);
    if (kind == 1)
      return text +
             fmt::format(R"( site="s{}"{}/>)", j, draw_.Set("gear", 6, -1, 1));
    text += draw_.Maybe("gear", 1, -2, -0.5);
    if (kind == 0) {
      text += Newer(draw_.Maybe("damping", 1, 0.01, 0.1));
      text += Newer(draw_.Maybe("armature", 1, 0.01, 0.1));
      return text + fmt::format(R"( joint="j{}"/>)", j);
    }
    tendons += fmt::format(R"(<fixed name="t{}")", j);
    tendons +=
        Newer(draw_.MaybeRange("actuatorfrcrange", "actuatorfrclimited", 1));
    if (constraints_) tendons += draw_.MaybeRange("range", "limited", 0.2);
    tendons += fmt::format(
        R"(><joint joint="j{}" coef="1.5"/><joint joint="j{}" coef="-0.4"/></fixed>)",
        j, j + 1);
    return text + fmt::format(R"( tendon="t{}"/>)", j);
  }

  Draws draw_;
  bool constraints_;
  bool servos_;
  int joints_;
  bool plain_motors_ = draw_.Index(2) == 0;
};

// MuJoCo does not read a URDF as its specification does, so the reference is
// the same machine in MJCF.
struct RandomUrdf {
  explicit RandomUrdf(int seed) {
    Draws draw(seed);
    const int joints = 2 + seed % 3;
    std::string motors;
    std::string closing;
    std::string parent = "world";
    for (int i = 0; i < 2 * joints; ++i) {
      const bool moves = i % 2 == 0;
      const std::string link = fmt::format("link{}", i);
      const std::string xyz = draw.Numbers(3, -0.3, 0.3);
      const std::string rpy = draw.Numbers(3, -2, 2);
      const std::string axis = draw.Numbers(3, -1, 1);
      const std::string damping = draw.Numbers(1, 0, 0.1);
      const std::string effort = draw.Numbers(1, 0.5, 2);
      const bool slides = draw.Sometimes();
      // Each joint is put before the last, so the file's order is not q's.
      urdf.insert(
          0,
          fmt::format(
              R"(<joint name="j{}" type="{}"><parent link="{}"/><child link="{}"/><origin xyz="{}" rpy="{}"/>)"
              R"(<axis xyz="{}"/><dynamics damping="{}"/><limit effort=" +{}" velocity="99" {}/></joint>)",
              i, moves ? (slides ? "prismatic" : "continuous") : "fixed",
              parent, link, xyz, rpy, axis, damping, effort,
              slides ? R"(lower="-9" upper="9")"
                     : R"(lower="0" upper="0.01")"));
      mjcf += fmt::format(R"(<body pos="{}" euler="{}">)", xyz, rpy);
      closing += "</body>";
      if (moves)
        mjcf += fmt::format(
            R"(<joint name="j{}" type="{}" axis="{}" damping="{}"/>)", i,
            slides ? "slide" : "hinge", axis, damping);
      AddLink(draw, link, moves ? draw.Index(3) : 2 + draw.Index(3));
      if (moves && i > 0) {
        urdf += fmt::format(
            seed % 2 == 0
                ? fmt::runtime(
                      R"(<transmission><joint name="j{}"/></transmission>)")
                : fmt::runtime(
                      R"(<ros2_control><joint name="j{}"><command_interface name="effort"/></joint></ros2_control>)"),
            i);
        motors += fmt::format(
            R"(<motor joint="j{0}" ctrllimited="true" ctrlrange="-{1} {1}"/>)",
            i, effort);
      }
      parent = link;
    }
    urdf = R"(<robot name="random">)" + urdf + "</robot>";
    mjcf = fmt::format(
        R"(<mujoco><compiler angle="radian" eulerseq="XYZ"/><option integrator="RK4" timestep="{}"/>)"
        "<worldbody>{}{}</worldbody><actuator>{}</actuator></mujoco>",
        kFileStep, mjcf, closing, motors);
  }

  // A solid, a plate, a thin rod, a point or an empty shell.
  void AddLink(Draws& draw, const std::string& name, int kind) {
    if (kind == 4) {
      urdf += fmt::format(
          R"(<link name="{}"><collision><geometry><sphere radius="0.001"/></geometry></collision></link>)",
          name);
      return;
    }
    const std::array<std::array<double, 3>, 4> moments{
        {{0.03, 0.02, 0.04}, {0.01, 0.02, 0.03}, {0.02, 0.02, 0}, {0, 0, 0}}};
    const auto [x, y, z] = moments[kind];
    const std::string xyz = draw.Numbers(3, -0.3, 0.3);
    const std::string rpy = draw.Numbers(3, -2, 2);
    const std::string mass = draw.Numbers(1, 0.5, 2);
    urdf += fmt::format(
        R"(<link name="{}"><inertial><origin xyz="{}" rpy="{}"/><mass value="{}"/>)"
        R"(<inertia ixx="{}" iyy="{}" izz="{}" ixy="0" ixz="0" iyz="0"/></inertial></link>)",
        name, xyz, rpy, mass, x, y, z);
    mjcf += fmt::format(
        R"(<inertial pos="{}" euler="{}" mass="{}" diaginertia="{} {} {}"/>)",
        xyz, rpy, mass, x + 1e-13, y + 1e-13, z + 1e-13);
  }

  std::string urdf;
  std::string mjcf;
};

Vector StartOf(int joints) { return Vector::LinSpaced(joints, 0.1, -0.1); }

Vector StepWithMujoco(const std::string& path) {
  StartMujoco();
  std::array<char, 500> error{};
  const ModelPointer model(
      mj_loadXML(path.c_str(), nullptr, error.data(), error.size()),
      mj_deleteModel);
  if (!model) throw std::runtime_error(error.data());
  const DataPointer data = MakeData(model.get());
  Eigen::Map<Eigen::VectorXd> q(data->qpos, model->nq);
  Eigen::Map<Eigen::VectorXd> v(data->qvel, model->nq);
  q = v = StartOf(static_cast<int>(model->nq));
  // A driver that integrates starts with no force.
  if (const int last = static_cast<int>(model->nu) - 1; model->na > 0) {
    mj_forward(model.get(), data.get());
    const mjtNum* bias = Row<mjNBIAS>(model->actuator_biasprm, last);
    data->act[0] = -(bias[0] + bias[1] * data->actuator_length[last] +
                     bias[2] * data->actuator_velocity[last]) /
                   Row<mjNGAIN>(model->actuator_gainprm, last)[0];
  }
  for (int step = 0; step < kFileSteps; ++step) {
    Eigen::Map<Eigen::VectorXd>(data->ctrl, model->nu) = RestlessInput(q, v);
    mj_step(model.get(), data.get());
  }
  return v;
}

struct Ending {
  Vector v;
  bool saturated;
  bool obstructed;
};

Ending StepWithKinshape(const std::string& path, PlantKind plant) {
  const LoadedMachine loaded = LoadMachine(
      ShippedPlugins(),
      {"scene", {{{"mass_scale", 1}, {"tip_mass_scale", 1}}, path, {}}});
  EXPECT_EQ(loaded.scene_check.verdict, Verdict::kPass)
      << loaded.scene_check.message;
  const int n = loaded.machine.system->info().joints();
  const Vector none = Vector::Zero(n);
  Simulation simulation(
      RunSetup{"scene",
               loaded.machine,
               GatherLimits(loaded.machine, Scenario()),
               std::make_shared<RestlessLaw>(loaded.machine.system),
               {},
               StartOf(n),
               StartOf(n),
               {kFileSteps * kFileStep, kFileStep, kFileStep, kFileStep, plant},
               {.viscous_friction = none,
                .coulomb_friction = none,
                .position_noise = none,
                .velocity_noise = none,
                .position_resolution = none,
                .velocity_resolution = none},
               {}});
  simulation.Finish();
  const Summary summary = simulation.summary();
  return {simulation.sample().v, summary.metric("time_saturated").values[0] > 0,
          summary.metric("time_obstructed").values[0] > 0};
}

TEST(Differential, BothPlantsFollowMujocoOnRandomMjcf) {
  const Sandbox sandbox;
  int saturated = 0;
  int obstructed = 0;
  for (int seed = 0; seed < 120; ++seed) {
    const bool constraints = seed % 2 == 1;
    sandbox.Write("random.xml", RandomMjcf(seed, constraints).Text());
    SCOPED_TRACE(sandbox.Read("random.xml"));
    const Vector expected = StepWithMujoco(sandbox.Path("random.xml"));
    for (const PlantKind plant : {PlantKind::kMujoco, PlantKind::kModel}) {
      if (constraints && plant == PlantKind::kModel) continue;
      const Ending ending = StepWithKinshape(sandbox.Path("random.xml"), plant);
      // MuJoCo's constraint solver starts from other guesses in mj_step.
      EXPECT_LT((ending.v - expected).norm(),
                (constraints ? 1e-6 : 1e-10) * (1 + expected.norm()));
      saturated += ending.saturated ? 1 : 0;
      obstructed += ending.obstructed ? 1 : 0;
    }
  }
  EXPECT_GT(saturated, 60);
  EXPECT_GT(obstructed, 20);
}

TEST(Differential, BothPlantsFollowMujocoOnRandomServosAndDcMotors) {
  const Sandbox sandbox;
  int saturated = 0;
  for (int seed = 0; seed < 80; ++seed) {
    sandbox.Write("random.xml", RandomMjcf(seed, false, true).Text());
    SCOPED_TRACE(sandbox.Read("random.xml"));
    const Vector expected = StepWithMujoco(sandbox.Path("random.xml"));
    for (const PlantKind plant : {PlantKind::kMujoco, PlantKind::kModel}) {
      const Ending ending = StepWithKinshape(sandbox.Path("random.xml"), plant);
      EXPECT_LT((ending.v - expected).norm(), 1e-10 * (1 + expected.norm()));
      saturated += ending.saturated ? 1 : 0;
    }
  }
  EXPECT_GT(saturated, 40);
}

// With a joint locked, M and dV/dq are the whole machine's without its row.
void ExpectLocked(const std::string& path, const std::string& joint, int index,
                  double position) {
  SystemChoice choice{"scene",
                      {{{"mass_scale", 1}, {"tip_mass_scale", 1}}, path, {}}};
  const auto whole = LoadMachine(ShippedPlugins(), choice).machine.system;
  choice.request.locked = {{joint, position}};
  const auto locked = LoadMachine(ShippedPlugins(), choice).machine.system;
  Vector q = StartOf(whole->info().joints());
  q[index] = position;
  std::vector<int> kept;
  for (int i = 0; i < q.size(); ++i) {
    if (i != index) kept.push_back(i);
  }
  Terms expected(whole->info());
  Terms found(locked->info());
  whole->Evaluate(q, expected);
  locked->Evaluate(q(kept), found);
  EXPECT_LT((found.inertia - expected.inertia(kept, kept)).norm(), 1e-9);
  EXPECT_LT(
      (found.potential_gradient - expected.potential_gradient(kept)).norm(),
      1e-9);
}

TEST(Differential, ALockedJointLeavesTheRestOfTheMachine) {
  const Sandbox sandbox;
  for (int seed = 0; seed < 30; ++seed) {
    if (seed % 3 == 0) continue;  // Those have only two joints.
    sandbox.Write("random.xml", RandomMjcf(seed, false, true).Text());
    sandbox.Write("random.urdf", RandomUrdf(seed).urdf);
    SCOPED_TRACE(sandbox.Read("random.xml"));
    const double position = seed == 1 ? std::numbers::pi / 2 : 0.2 * seed - 2;
    ExpectLocked(sandbox.Path("random.xml"), "j1", 1, position);
    ExpectLocked(sandbox.Path("random.urdf"), "j2", 1, position);
  }
  sandbox.Write(
      "shared.xml",
      R"(<mujoco><worldbody><body><joint name="a" axis="0 1 0"/><joint name="b" axis="1 0 0" pos="0 1 0"/>
      <geom size="0.1" pos="0.1 0.2 0.3"/><body pos="0 0 1"><joint name="c" axis="0 1 0"/><geom size="0.1" pos="0 0 1"/></body>
      </body></worldbody><actuator><motor joint="a"/><motor joint="b"/></actuator></mujoco>)");
  ExpectLocked(sandbox.Path("shared.xml"), "a", 0, 0.7);
  ExpectLocked(sandbox.Path("shared.xml"), "b", 1, 0.7);
}

TEST(Differential, ARandomUrdfIsTheMachineThatItsMjcfIs) {
  const Sandbox sandbox;
  int saturated = 0;
  for (int seed = 0; seed < 40; ++seed) {
    const RandomUrdf machine(seed);
    sandbox.Write("random.urdf", machine.urdf);
    sandbox.Write("random.xml", machine.mjcf);
    SCOPED_TRACE(machine.urdf);
    const Vector expected = StepWithMujoco(sandbox.Path("random.xml"));
    const Ending ending =
        StepWithKinshape(sandbox.Path("random.urdf"),
                         seed % 4 < 2 ? PlantKind::kMujoco : PlantKind::kModel);
    // MuJoCo finds a tensor's axes to about 1e-6.
    EXPECT_LT((ending.v - expected).norm(), 1e-5 * (1 + expected.norm()));
    saturated += ending.saturated ? 1 : 0;
  }
  EXPECT_GT(saturated, 20);
}

}  // namespace
}  // namespace kinshape::testing
