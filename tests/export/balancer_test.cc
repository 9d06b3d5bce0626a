// A balancer's whole way, on a plant in plain mj_step that kinshape is not told
// of.
#include <array>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "export/firmware.h"
#include "kinshape/model/dynamics.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/random.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

struct RobotNumbers {
  double mass;
  double height;  // Of the frame, whose middle is at 0.4 of it.
  double resistance;
  double rotor_inertia;
};

constexpr RobotNumbers kTrueRobot{0.9, 0.16, 4, 8e-7};
constexpr RobotNumbers kGuessedRobot{0.9 * 0.7, 0.16 * 1.3, 4 * 0.7,
                                     8e-7 * 0.7};
constexpr double kRobotPeriod = 0.005;
constexpr double kVoltsPerSpeed = 0.011 * 30;

std::string RobotMjcf(const RobotNumbers& robot, double armature = 0) {
  const auto wheel = [&](const char* name, double y) {
    return fmt::format(
        R"(<body name="{0}" pos="0 {1} 0"><joint name="{0}" axis="0 1 0" armature="{2}"/>
        <geom type="ellipsoid" size="0.034 0.012 0.034" mass="0.04"/></body>)",
        name, y, armature);
  };
  return fmt::format(R"(<mujoco><option timestep="0.001" integrator="RK4"/>
    <worldbody><geom type="plane" size="0 0 1"/>
      <body name="frame" pos="0 0 0.034"><freejoint/><site name="imu" pos="0 0 0.05"/>
        <geom type="box" pos="0 0 {}" size="0.02 0.06 {}" mass="{}"/>{}{}</body></worldbody>
    <actuator><motor name="left" joint="left"/><motor name="right" joint="right"/></actuator>
    <sensor><gyro site="imu"/><accelerometer site="imu"/></sensor></mujoco>)",
                     0.4 * robot.height, 0.45 * robot.height, robot.mass,
                     wheel("left", 0.08), wheel("right", -0.08));
}

void WriteRobot(const Sandbox& box, const std::string& name,
                const RobotNumbers& robot) {
  const std::string drive = fmt::format(
      "{{type: dc, resistance: {}, torque_constant: 0.011, gear: 30, "
      "rotor_inertia: {}, max_voltage: 11}}",
      robot.resistance, robot.rotor_inertia);
  box.Write(name + ".xml", RobotMjcf(robot));
  box.Write(name + ".yaml", fmt::format(R"(
system: {{plugin: scene, base: rolling}}
scene: {0}.xml
actuators: {{drives: {{left: {1}, right: {1}}}}}
sensors: {{position_resolution: [1.6e-4, 1e-3, 0], velocity: estimated, imu: {{height: 0.05}}}}
controller: {{watchdog: true}}
initial: {{q: [0, 0, 0.1]}}
simulation: {{duration: 3, control_period: 0.005}}
)",
                                        name, drive));
}

// It begins lying on its front. Its sensors are raw, noisy and biased.
class HiddenRobot {
 public:
  static constexpr double kGyroBias = 0.08;

  HiddenRobot(const Sandbox& box, const Firmware& firmware)
      : firmware_(firmware) {
    box.Write("hidden.xml",
              RobotMjcf(kTrueRobot, 900 * kTrueRobot.rotor_inertia));
    model_.reset(
        mj_loadXML(box.Path("hidden.xml").c_str(), nullptr, nullptr, 0));
    data_ = MakeData(model_.get());
    data_->qpos[3] = std::cos(0.8);
    data_->qpos[5] = std::sin(0.8);
    for (int step = 0; step < 1000; ++step) mj_step(model_.get(), data_.get());
    firmware.Call<void>("start");
  }

  double lean() const {
    const mjtNum* axes = Row<9>(data_->xmat, 1);
    return std::atan2(-axes[6], axes[8]);
  }

  struct Peaks {
    double volts = 0;
    double lean = 0;
  };

  // With `to`, a hand turns the frame to that lean in the first second, and
  // holds it there.
  Peaks Run(double seconds, std::optional<double> to = {}) {
    Peaks peaks;
    const double from = lean();
    for (int step = 0; step * kRobotPeriod < seconds; ++step) {
      const std::array<float, 2> volts = Control();
      for (int part = 0; part < 5; ++part) {
        // The motors get their voltage 2 ms late.
        if (part == 2) volts_ = volts;
        for (int j = 0; j < 2; ++j)
          data_->ctrl[j] = kVoltsPerSpeed / kTrueRobot.resistance *
                           (volts_[j] - kVoltsPerSpeed * data_->qvel[6 + j]);
        const double share = std::min(1.0, step * kRobotPeriod);
        data_->qfrc_applied[4] =
            to ? 20 * (std::lerp(from, *to, share * share * (3 - 2 * share)) -
                       lean()) -
                     0.5 * data_->qvel[4]
               : 0;
        mj_step(model_.get(), data_.get());
      }
      peaks.volts = std::max<double>(
          {peaks.volts, std::abs(volts[0]), std::abs(volts[1])});
      peaks.lean = std::max(peaks.lean, std::abs(lean()));
    }
    return peaks;
  }

  // The hand lets go as soon as the motors start.
  void SetUp() {
    Run(1, 0.03);
    for (int wait = 0; wait < 40 && firmware_.Call<int>("idle") != 0; ++wait)
      Run(0.05, lean());
  }

  const std::string& log() const { return log_; }

 private:
  std::array<float, 2> Control() {
    const auto noisy = [&](double value, double noise) {
      return static_cast<float>(value + noise * random_.Normal());
    };
    const auto counted = [&](int joint) {
      constexpr double kCount = 2 * std::numbers::pi / 1320;
      return static_cast<float>(kCount *
                                std::round(data_->qpos[7 + joint] / kCount));
    };
    const mjtNum* raw = data_->sensordata;
    const std::array imu{noisy(raw[1] + kGyroBias, 0.003), noisy(raw[3], 0.1),
                         noisy(raw[5], 0.1)};
    std::array q{0.0F, counted(0), counted(1)};
    std::array<float, 2> volts{};
    log_ +=
        firmware_.Call<const char*>("tick", imu.data(), q.data(), volts.data());
    return volts;
  }

  const Firmware& firmware_;
  ModelPointer model_{nullptr, mj_deleteModel};
  DataPointer data_{nullptr, mj_deleteData};
  Random random_{5};
  std::array<float, 2> volts_{};
  std::string log_;
};

// The largest relative error of a coordinate's accelerations, at random states
// and voltages.
double AccelerationError(const Sandbox& box, const std::string& scenario) {
  const auto load = [&](const std::string& file) {
    return Workbench(ShippedPlugins())
        .Load(Document::Load(box.Path(file)))
        .model.system;
  };
  const auto truth = load("true.yaml");
  const auto other = load(scenario);
  Random random(2);
  const auto draw = [&](const Vector& sizes) -> Vector {
    return sizes.unaryExpr([&](double size) { return size * random.Normal(); });
  };
  Vector missed = Vector::Zero(3);
  Vector whole = missed;
  for (int sample = 0; sample < 100; ++sample) {
    const Vector q = draw(Eigen::Vector3d(1, 1, 0.2));
    const Vector v = draw(Eigen::Vector3d(0.2, 1, 1));
    const Vector u = draw(Eigen::Vector2d(2, 2));
    const Vector wanted = Dynamics(*truth).At(q).Acceleration(v, u);
    missed += (Dynamics(*other).At(q).Acceleration(v, u) - wanted).cwiseAbs2();
    whole += wanted.cwiseAbs2();
  }
  return std::sqrt(missed.cwiseQuotient(whole).maxCoeff());
}

TEST(Balancer, KeepsItsOwnRangeOfStandbyInAnExcitation) {
  const Sandbox box;
  WriteRobot(box, "robot", kTrueRobot);
  const Outcome outcome = box.Shell(
      "kinshape export robot.yaml --excitation --out shake --set "
      "controller.standby=0.17 --set controller.law=lqr");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(box.Read("shake/excitation_controller.h"),
              ::testing::HasSubstr("is within 0.17 rad"));
}

TEST(Balancer, IsFittedAndThenBalancesFromRawReadingsWheneverItIsSetUp) {
  const Sandbox box;
  WriteRobot(box, "true", kTrueRobot);
  WriteRobot(box, "guess", kGuessedRobot);
  ASSERT_EQ(box.Shell("kinshape export guess.yaml --excitation --precision "
                      "single --out shake")
                .status,
            0);
  const Firmware shaking(box, "shake", R"(#include "excitation.c"
    static excitation_state robot;
    void start(void) { excitation_reset(&robot); }
    int idle(void) { return robot.controller.idle; }
    int status(void) { return robot.status; }
    const char *tick(const float *imu, float *q, float *u) {
      q[0] = excitation_controller_lean(&robot.controller, EXCITATION_PERIOD, imu, q);
      excitation_step(&robot, q, u);
      return robot.line;
    })");
  HiddenRobot recorded(box, shaking);
  EXPECT_EQ(recorded.Run(2).volts, 0);
  recorded.SetUp();
  EXPECT_LT(recorded.Run(30).lean, 0.3);
  EXPECT_EQ(shaking.Call<int>("status"), 1)
      << "it should be done, and not stopped";
  box.Write("log.csv", recorded.log());
  const Outcome fitted = box.Shell(
      "kinshape fit guess.yaml log.csv --out fitted.yaml && "
      "kinshape export fitted.yaml --precision single --out firmware");
  ASSERT_EQ(fitted.status, 0) << fitted.err;
  EXPECT_GT(AccelerationError(box, "guess.yaml"), 0.2);
  EXPECT_LT(AccelerationError(box, "fitted.yaml"), 0.05) << fitted.out;

  const Firmware firmware(box, "firmware", R"(#include "controller.c"
    static controller_state robot;
    void start(void) { controller_reset(&robot); }
    int idle(void) { return robot.idle; }
    int fault(void) { return robot.fault; }
    float gyro_bias(void) { return robot.gyro_bias; }
    const char *tick(const float *imu, float *q, float *u) {
      q[0] = controller_lean(&robot, CONTROLLER_PERIOD, imu, q);
      controller_step(&robot, q, 0, u);
      return "";
    })");
  HiddenRobot robot(box, firmware);
  for (const double side : {-1.5, 1.5}) {
    EXPECT_EQ(robot.Run(2).volts, 0);
    EXPECT_GT(std::abs(robot.lean()), 1.2);
    robot.SetUp();
    EXPECT_LT(robot.Run(3).lean, 0.2);
    EXPECT_LT(robot.Run(5).lean, 0.02);
    EXPECT_NEAR(firmware.Call<float>("gyro_bias"), HiddenRobot::kGyroBias,
                0.003);
    robot.Run(1, side);
    EXPECT_EQ(firmware.Call<int>("fault"), 0);
  }
}

}  // namespace
}  // namespace kinshape::testing
