// Stands in for calming on a machine that hangs nowhere, such as an aircraft.
// It turns the hinges back to their targets while the slides drift, and blends
// into the linearised law as they arrive.

#define RIGHTING_PARAMETERS(ONE, MANY) \
  ONE(int, on)                         \
  MANY(uint8_t, hinge, kN)             \
  MANY(real, gain, kM * 2 * kN)
struct RightingParameters {
  RIGHTING_PARAMETERS(FIELD, ARRAY_FIELD)
};

// The largest error or speed of a hinge, in natural units.
static inline real Tilt(const struct Machine* machine,
                        const struct RightingParameters* p, const real* offset,
                        const real* v) {
  real most = 0;
  for (int i = 0; i < machine->joints; ++i) {
    const real angle = MATH(fabs)(offset[i]);
    const real speed = MATH(fabs)(v[i]) / machine->frequency;
    if (p->hinge[i] && angle > most) most = angle;
    if (p->hinge[i] && speed > most) most = speed;
  }
  return most;
}

static inline void DivideByInertia(int n, const struct Model* model,
                                   const real* force, real* acceleration) {
  real inertia[kN * kN];
  for (int i = 0; i < n * n; ++i) inertia[i] = model->inertia[i];
  for (int i = 0; i < n; ++i) acceleration[i] = force[i];
  SolvePositive(n, inertia, acceleration);
}

// Weighted least squares for a critically damped return of the hinges.
static inline void Right(const struct Machine* machine,
                         const struct RightingParameters* p, struct Sample* now,
                         real* u) {
  const int n = machine->joints, m = machine->inputs;
  const real frequency = machine->frequency;
  const struct Model* model = ModelAt(machine, now);
  real offset[kN], lacking[kN], reach[kN * kM];
  Subtract(machine, now->q, machine->target, offset);
  DivideByInertia(n, model, model->resistance, lacking);
  for (int j = 0; j < m; ++j)
    DivideByInertia(n, model, model->input_matrix + j * n, reach + j * n);
  for (int i = 0; i < n; ++i) {
    const real weight = (p->hinge[i] ? 1 : R(0.05)) / machine->q_unit[i];
    if (p->hinge[i])
      lacking[i] -= frequency * (frequency * offset[i] + 2 * now->v[i]);
    lacking[i] *= weight;
    for (int j = 0; j < m; ++j) reach[i + j * n] *= weight;
  }
  LeastSquares(n, m, reach, lacking, u);
  const real share = Clamp(4 * Tilt(machine, p, offset, now->v) - 1, 0, 1);
  for (int i = 0; i < m; ++i) {
    const real linear = machine->holding_input[i] -
                        Feedback(n, p->gain + i * 2 * n, offset, now->v);
    u[i] = share * u[i] + (1 - share) * linear;
  }
}
