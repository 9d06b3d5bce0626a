// Stands in for calming on a machine that hangs nowhere, such as an aircraft.
// It turns the hinges back to their targets while the slides drift, and blends
// into the linearised law as they arrive.

// The largest error or speed of a hinge, in natural units.
static inline real Tilt(const Machine* machine, const Instant* now) {
  real most = 0, offset[kN];
  Subtract(machine, now->q, machine->target, offset);
  for (int i = 0; i < machine->joints; ++i) {
    const real angle = MATH(fabs)(offset[i]);
    const real speed = MATH(fabs)(now->v[i]) / machine->frequency;
    if (machine->hinge[i] && angle > most) most = angle;
    if (machine->hinge[i] && speed > most) most = speed;
  }
  return most;
}

// Uses weighted least squares for a critically damped return of the hinges.
// `gain` is that of the linearised law.
static inline void Right(const Machine* machine, const real* gain, Instant* now,
                         real* u) {
  const int n = machine->joints, m = machine->inputs;
  const real frequency = machine->frequency;
  const Model* model = ModelAt(machine, now);
  real offset[kN], lacking[kN], reach[kN * kM];
  Subtract(machine, now->q, machine->target, offset);
  DivideByInertia(n, model, model->resistance, lacking);
  for (int j = 0; j < m; ++j)
    DivideByInertia(n, model, model->input_matrix + j * n, reach + j * n);
  for (int i = 0; i < n; ++i) {
    const real weight = (machine->hinge[i] ? 1 : R(0.05)) / machine->q_unit[i];
    if (machine->hinge[i])
      lacking[i] -= frequency * (frequency * offset[i] + 2 * now->v[i]);
    lacking[i] *= weight;
    for (int j = 0; j < m; ++j) reach[i + j * n] *= weight;
  }
  LeastSquares(n, m, reach, lacking, u);
  const real share = Clamp(4 * Tilt(machine, now) - 1, 0, 1);
  for (int i = 0; i < m; ++i) {
    const real linear = machine->holding_input[i] -
                        Feedback(n, gain + i * 2 * n, offset, now->v);
    u[i] = share * u[i] + (1 - share) * linear;
  }
}
