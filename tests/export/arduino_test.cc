// The sketches, built with Debian's Arduino core and run under simavr.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::HasSubstr;

// Debian's compiler lacks a constant that this core's strings need.
std::string BuildSketch(const std::string& sketch, const std::string& board) {
  return fmt::format(
      "mkdir -p built && arduino-builder -hardware /usr/share/arduino/hardware "
      "-hardware /usr/share/arduino-builder -tools /usr/bin -fqbn "
      "arduino:avr:{1} "
      "-prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=9 -build-path "
      "\"$PWD/built\" {0}/{0}.ino",
      sketch, board);
}

// The rod hangs still, and the processor halts after so many readings.
std::string StillRig(int readings, const std::string& more = "") {
  return fmt::format(R"(#include <avr/sleep.h>
    void setup_hardware() {{}}
    void read_sensors(real *q) {{
      static int readings = 0;
      q[0] = 0;
      q[1] = 3.1416;
      {}
      if (++readings < {}) return;
      Serial.print(F("ms "));
      Serial.println(millis());
      Serial.flush();
      cli();
      sleep_mode();
    }}
    void write_motors(const real *) {{}}
)",
                     more, readings);
}

std::string Simulated(const Sandbox& box, const std::string& processor) {
  return box
      .Shell("timeout 120 simavr -f 16000000 -m " + processor +
             " built/*.ino.elf 2>&1")
      .out;
}

TEST(Sketch, RecordsALogOnAnUnoAndKeepsItsPeriod) {
  const Sandbox box;
  const std::string exporting =
      "kinshape export desk.yaml --excitation --arduino --out shake --force "
      "--set simulation.control_period=0.005 ";
  const Outcome untouched =
      AmongInputs(box, exporting + "&& " + BuildSketch("shake", "uno"));
  ASSERT_EQ(untouched.status, 0) << untouched.out << untouched.err;
  EXPECT_THAT(untouched.out, HasSubstr("115200 baud"));
  EXPECT_THAT(untouched.out, HasSubstr("within an Uno"));
  EXPECT_THAT(box.Shell("kinshape export desk.yaml --arduino --out 'a b'").err,
              HasSubstr("'a b' cannot name one"));
  box.Write("shake/my_hardware.ino", StillRig(300));
  ASSERT_EQ(box.Shell(exporting + "&& " + BuildSketch("shake", "uno")).status,
            0);
  const std::string printed = Simulated(box, "atmega328p");
  EXPECT_THAT(printed, HasSubstr("time,q_arm,q_rod,u_volts"));
  EXPECT_THAT(printed, HasSubstr("1.000000,0.000000,3.1416"));
  EXPECT_THAT(printed, ::testing::Not(HasSubstr("overrun")));
  // This is the simulated processor's time, so it does not depend on this
  // computer.
  EXPECT_THAT(printed, ::testing::ContainsRegex("ms 150[01]"));
}

TEST(Sketch, ReportsAnOverrunAndAFaultAndNeedsTheMemoryThatWasPrinted) {
  const Sandbox box;
  const Outcome exported =
      AmongInputs(box,
                  "kinshape export desk.yaml --arduino --out rig --json --set "
                  "controller.zeroing=true --set controller.watchdog=true");
  ASSERT_EQ(exported.status, 0) << exported.err;
  box.Write("rig/my_hardware.ino", StillRig(900));
  const Outcome built = box.Shell(BuildSketch("rig", "mega:cpu=atmega2560"));
  ASSERT_EQ(built.status, 0) << built.out << built.err;
  // An AVR is too slow for this controller, and the motor moves nothing.
  EXPECT_THAT(Simulated(box, "atmega2560"),
              ::testing::AllOf(HasSubstr("# idle"), HasSubstr("# started"),
                               HasSubstr("# overrun"), HasSubstr("# fault: ")));
  const double flash = std::stod(
      box.Shell("avr-size built/rig.ino.elf | awk 'NR == 2 {print $1 + $2}'")
          .out);
  EXPECT_NEAR(nlohmann::json::parse(exported.out)["avr_flash_bytes"], flash,
              0.2 * flash);
}

// Debian has no core for the ESP32, so this is only compiled against
// declarations.
TEST(Sketch, CompilesWithTheCallsOfAnEsp32) {
  const Sandbox box;
  box.Write("esp_timer.h", R"(
    struct esp_timer_create_args_t { void (*callback)(void *); void *arg; };
    typedef struct esp_timer *esp_timer_handle_t;
    int esp_timer_create(const esp_timer_create_args_t *, esp_timer_handle_t *);
    int esp_timer_start_periodic(esp_timer_handle_t, uint64_t);
    typedef struct tskTaskControlBlock *TaskHandle_t;
    int xTaskCreatePinnedToCore(void (*)(void *), const char *, uint32_t, void *, unsigned, TaskHandle_t *, int);
    int xTaskNotifyGive(TaskHandle_t), xPortGetCoreID();
    uint32_t ulTaskNotifyTake(int, uint32_t), millis();
    void delay(uint32_t);
    enum : uint32_t { pdTRUE = 1, portMAX_DELAY = 0xffffffff };
    struct { void begin(long) {} template <class T> void print(T) {} template <class T> void println(T) {} } Serial;
    #define F(text) text)");
  const Outcome outcome = AmongInputs(
      box,
      "kinshape export two_wheeler/automatic.yaml --arduino --out robot --set "
      "sensors.imu=true "
      "--set simulation.control_period=0.005 --set simulation.duration=1 && "
      "cat robot/robot.ino robot/my_hardware.ino | "
      "g++ -DESP32 -I. -Irobot -include cstddef -Wall -Wextra -Werror "
      "-fsyntax-only -x c++ -");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

}  // namespace
}  // namespace kinshape::testing
