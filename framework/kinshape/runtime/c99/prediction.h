// The model's prediction of the next step, which both observers compare with
// what then happens.

static inline void Predict(const Machine* machine,
                           const FrictionParameters* friction,
                           controller_state* s, Instant* now, const real* u) {
  const int n = machine->joints;
  const Model* model = ModelAt(machine, now);
  real* force = s->prediction.force;
  Multiply(n, machine->inputs, model->input_matrix, u, force);
  for (int i = 0; i < n; ++i) {
    const real slope = FrictionSlope(friction, i, now->v[i], 1);
    force[i] = force[i] - model->resistance[i] - slope * now->v[i];
    s->prediction.damping[i] = machine->damping[i] + slope;
    s->prediction.q[i] = now->q[i];
    s->prediction.v[i] = now->v[i];
  }
  for (int i = 0; i < n * n; ++i) s->prediction.inertia[i] = model->inertia[i];
  s->prediction.valid = AllFinite(n, force);
}

// M + seconds * damping. Solving with it is an implicit Euler step, which is
// stable however stiff the friction is.
static inline void ImplicitInertia(int n, const controller_state* s,
                                   real seconds, real* inertia) {
  for (int i = 0; i < n * n; ++i) inertia[i] = s->prediction.inertia[i];
  for (int i = 0; i < n; ++i)
    inertia[i + i * n] += seconds * s->prediction.damping[i];
}

// No machine gains twenty natural speeds in one step. An observer that took
// such a glitch for motion would need many time constants to recover.
static inline int IsGlitch(const Machine* machine, const controller_state* s,
                           const real* v) {
  if (!AllFinite(machine->joints, v)) return 1;
  for (int i = 0; i < machine->joints; ++i) {
    if (MATH(fabs)(v[i] - s->prediction.v[i]) >
        20 * machine->frequency * machine->q_unit[i])
      return 1;
  }
  return 0;
}
