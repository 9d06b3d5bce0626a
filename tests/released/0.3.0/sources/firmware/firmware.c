/* Calls what is new in the exports of 0.3.0. `controller` and `excitation` are
 * those of results/watchdog. `rail` and `pose` are those of the files here. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "controller.h"
#include "excitation.h"
#include "pose.h"
#include "rail.h"

#define PI 3.141592653589793
#define REQUIRE(condition) require(condition, #condition, __LINE__)

static void require(int condition, const char* what, int line) {
  if (condition) return;
  fprintf(stderr, "line %d: %s\n", line, what);
  exit(1);
}

typedef struct {
  double q[2], v[2];
} machine;

/* Advances a machine with the inertia [[a, b], [b, c]] under these forces. */
static void advance(machine* m, double seconds, double a, double b, double c,
                    double first, double second) {
  m->v[0] += seconds * (c * first - b * second) / (a * c - b * b);
  m->v[1] += seconds * (a * second - b * first) / (a * c - b * b);
  for (int i = 0; i < 2; ++i) m->q[i] += seconds * m->v[i];
}

static void push_cart(machine* m, double force, double seconds) {
  for (int part = 0; part < 20; ++part) {
    const double s = sin(m->q[1]);
    advance(m, seconds / 20, 1.1, 0.1 * cos(m->q[1]), 0.1,
            force + 0.1 * s * m->v[1] * m->v[1], 0.981 * s);
  }
}

/* This is results/watchdog/rotary.xml with its DC motor. */
static void turn_arm(machine* m, double volts, double seconds) {
  const double arm = 6e-5 + 0.08 * 0.045 * 0.045 + 0.025 * 0.09 * 0.09 + 2e-7;
  const double rod = 4e-5 + 0.025 * 0.07 * 0.07, tilt = rod - 2e-7;
  const double coupling = 0.025 * 0.09 * 0.07;
  for (int part = 0; part < 20; ++part) {
    const double s = sin(m->q[1]), c = cos(m->q[1]), *v = m->v;
    advance(m, seconds / 20, arm + tilt * s * s, coupling * c, rod,
            0.005 * volts - 0.0002 * v[0] - 2 * tilt * s * c * v[0] * v[1] +
                coupling * s * v[1] * v[1],
            tilt * s * c * v[0] * v[0] + 0.025 * 9.81 * 0.07 * s);
  }
}

/* The loop's period varies, and a force of 0.5 N acts on the cart. */
static void move_the_target(void) {
  static rail_state state;
  const rail_real goal[2] = {1, 0}, leaning[2] = {0, 0.3}, far[2] = {3, 0};
  const rail_real unknown[2] = {NAN, 0};
  rail_real u[RAIL_INPUTS];
  machine cart = {{0, 0}, {0, 0}};
  rail_reset(&state);
  REQUIRE(rail_set_target(&state, goal) == RAIL_OK);
  REQUIRE(rail_set_target(&state, leaning) == RAIL_FIXED_COORDINATE);
  REQUIRE(rail_set_target(&state, far) == RAIL_BEYOND_LIMITS);
  REQUIRE(rail_set_target(&state, unknown) == RAIL_BAD_MEASUREMENT);
  double seconds = RAIL_PERIOD;
  for (int step = 0; step < 6000; ++step) {
    REQUIRE(rail_step_after(&state, seconds, cart.q, cart.v, u) == RAIL_OK);
    REQUIRE(step > 5 || fabs(state.target[0]) < 0.1);
    REQUIRE(state.mode == RAIL_HOLDING && state.fault == 0);
    REQUIRE(state.velocity[0] == cart.v[0]);
    seconds = RAIL_PERIOD * (step % 2 ? 0.8 : 1.2);
    push_cart(&cart, u[0] + 0.5, seconds);
  }
  REQUIRE(fabs(state.target[0] - 1) < 1e-3 && fabs(cart.q[0] - 1) < 1e-2);
  REQUIRE(fabs(state.force[0] - 0.5) < 1e-2);
  REQUIRE(rail_step_after(&state, -1, cart.q, cart.v, u) ==
          RAIL_BAD_MEASUREMENT);
  rail_reset(&state);
  REQUIRE(state.target[0] == 0);
}

/* The machine is taken to be wherever it should be. */
static void follow_the_schedule(void) {
  static pose_state state;
  const pose_real rest[2] = {0, 0}, end[2] = {0.3, -0.3};
  pose_real u[POSE_INPUTS];
  pose_reset(&state);
  for (int step = 0; step < 800; ++step) {
    const pose_real q[2] = {state.target[0], state.target[1]};
    REQUIRE(pose_step(&state, q, rest, u) == POSE_OK);
    if (step == 300)
      REQUIRE(pose_set_target(&state, end) == POSE_BETWEEN_POSES);
  }
  REQUIRE(fabs(state.target[0] - 0.3) + fabs(state.target[1] + 0.3) < 1e-3);
}

/* The labels must differ from each other, and from zero. */
static const char* cause_of(int fault) {
  switch (fault) {
    case 0:
      return "none";
    case CONTROLLER_REVERSED_MOTOR:
      return "reversed motor";
    case CONTROLLER_REVERSED_ENCODER:
      return "reversed encoder";
    case CONTROLLER_WRONG_ZERO:
      return "wrong zero";
    case CONTROLLER_DEAD_SENSOR:
      return "dead sensor";
    case CONTROLLER_DEAD_MOTOR:
      return "dead motor";
    case CONTROLLER_WRONG_MODEL:
      return "wrong model";
    case CONTROLLER_GAVE_UP:
      return "gave up";
    default:
      return "unknown";
  }
}

/* The rod's encoder reads `sign` times its angle, plus `offset`. */
static void swing_up(double motor, double sign, double offset,
                     const char* cause, int part) {
  static controller_state state;
  controller_real u[CONTROLLER_INPUTS];
  machine rig = {{0, PI}, {0, 0}};
  int code = CONTROLLER_OK;
  controller_reset(&state);
  for (int step = 0; step < 4000; ++step) {
    const controller_real q[2] = {(controller_real)rig.q[0],
                                  (controller_real)(sign * rig.q[1] + offset)};
    const int stopped = code == CONTROLLER_FAULT;
    code = controller_step(&state, q, NULL, u);
    REQUIRE(code == CONTROLLER_FAULT ? u[0] == 0
                                     : code == CONTROLLER_OK && !stopped);
    turn_arm(&rig, motor * u[0], CONTROLLER_PERIOD);
  }
  printf("expected: %s, found: %s\n", cause, cause_of(state.fault));
  REQUIRE(strcmp(cause_of(state.fault), cause) == 0);
  REQUIRE((code == CONTROLLER_FAULT) == (state.fault != 0));
  REQUIRE(state.fault ? state.fault_part == part : cos(rig.q[1]) > 0.99);
}

static void shake(void) {
  static excitation_state state;
  excitation_real q[EXCITATION_JOINTS], u[EXCITATION_INPUTS];
  machine rig = {{0, PI}, {0, 0}};
  int status = EXCITATION_RUNNING, steps = 0, lines = 0;
  double reach = 0;
  excitation_reset(&state);
  for (; status == EXCITATION_RUNNING && steps < 100000; ++steps) {
    for (int i = 0; i < 2; ++i) q[i] = (excitation_real)rig.q[i];
    status = excitation_step(&state, q, u);
    if (state.line[0] != 0 && lines++ == 0)
      REQUIRE(strcmp(state.line, "time,q_arm,q_rod,u_volts\n") == 0);
    turn_arm(&rig, u[0], EXCITATION_PERIOD);
    reach = fmax(reach, fabs(rig.q[1] - PI));
  }
  REQUIRE(status == EXCITATION_DONE && lines > 100 && reach > 0.05);
  REQUIRE(fabs(steps * EXCITATION_PERIOD - 6) < 0.1);
  excitation_reset(&state);
  q[0] = NAN;
  REQUIRE(excitation_step(&state, q, u) == EXCITATION_STOPPED);
}

int main(void) {
  REQUIRE(controller_self_test() + rail_self_test() + pose_self_test() == 0);
  move_the_target();
  follow_the_schedule();
  swing_up(1, 1, 0, "none", 0);
  swing_up(-1, 1, 0, "reversed motor", 0);
  swing_up(1, -1, 0, "reversed encoder", 1);
  swing_up(1, 1, PI, "wrong zero", 1);
  shake();
  puts("all calls work");
  return 0;
}
