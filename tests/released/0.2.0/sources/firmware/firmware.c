/* Swings up DFKI's pendubot, simulated here, with the export of results/rig. */
#include <math.h>
#include <stdio.h>

#include "controller.h"

static void advance(double torque, double* q, double* v) {
  const double moment = 0.625568 * 0.255693;
  const double outer = 0.00997 + moment * 0.255693;
  for (int part = 0; part < 20; ++part) {
    const double coupling = 0.2 * moment * cos(q[1]);
    const double swirl = 0.2 * moment * sin(q[1]);
    const double tip = 9.81 * moment * sin(q[0] + q[1]);
    const double a = 0.01095 + 1.149028 * 0.04 + outer + 2 * coupling;
    const double b = outer + coupling;
    const double shoulder = torque + swirl * v[1] * (2 * v[0] + v[1]) + tip +
                            9.81 * 0.2 * 1.149028 * sin(q[0]) -
                            0.16 * tanh(v[0] / 0.01) - 0.001 * v[0];
    const double elbow =
        tip - swirl * v[0] * v[0] - 0.12 * tanh(v[1] / 0.01) - 0.001 * v[1];
    const double step = CONTROLLER_PERIOD / 20 / (a * outer - b * b);
    v[0] += step * (outer * shoulder - b * elbow);
    v[1] += step * (a * elbow - b * shoulder);
    for (int i = 0; i < 2; ++i) q[i] += CONTROLLER_PERIOD / 20 * v[i];
  }
}

int main(void) {
  static controller_state state;
  controller_real reading[CONTROLLER_JOINTS], u[CONTROLLER_INPUTS];
  double q[2] = {3.141592653589793, 0}, v[2] = {0, 0};
  int swung = 0;
  if (controller_self_test() != 0) return 1;
  controller_reset(&state);
  for (int step = 0; step < 2500; ++step) {
    for (int i = 0; i < 2; ++i) reading[i] = (controller_real)q[i];
    if (controller_step(&state, reading, NULL, u) != CONTROLLER_OK) return 2;
    if (fabs(state.velocity[0] - v[0]) > 0.5) return 3;
    if (state.mode == CONTROLLER_CALMING) return 4;
    swung = swung || state.mode == CONTROLLER_SWINGING_UP;
    advance(u[0], q, v);
  }
  if (!swung || state.mode != CONTROLLER_HOLDING) return 5;
  reading[0] = NAN;
  if (controller_step(&state, reading, NULL, u) != CONTROLLER_BAD_MEASUREMENT)
    return 6;
  printf("the tip is at %.2f m\n", 0.2 * cos(q[0]) + 0.3 * cos(q[0] + q[1]));
  return CONTROLLER_OUTSIDE_DOMAIN != 2;
}
