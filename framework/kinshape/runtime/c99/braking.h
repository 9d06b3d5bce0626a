// Keeps a driven joint off its end stops while a fallen machine is calmed. The
// joint may accelerate towards a stop by at most rate^2 room - 2 rate speed,
// which brings it to rest there without overshoot. This is a control barrier
// function, so it changes the input only when it must.

// `rates` is zero for a joint that is not braked.
static inline void BrakeBeforeStops(const Machine* machine, const real* rates,
                                    const FrictionParameters* friction,
                                    Instant* now, real* u) {
  const int n = machine->joints, m = machine->inputs;
  for (int i = 0; i < n; ++i) {
    if (rates[i] == 0) continue;
    const Model* model = ModelAt(machine, now);
    real force[kN], mobility[kN], effect[kM] = {0};
    for (int j = 0; j < n; ++j) force[j] = j == i ? 1 : 0;
    DivideByInertia(n, model, force, mobility);
    for (int j = 0; j < m; ++j)
      effect[j] = Dot(n, mobility, model->input_matrix + j * n);
    NetForce(machine, friction, model, now->v, u, force);
    // The joint comes to rest where it would be under this acceleration.
    const real rest =
        now->q[i] +
        (Dot(n, mobility, force) / rates[i] + 2 * now->v[i]) / rates[i];
    const real margin =
        R(0.03) * (machine->highest_q[i] - machine->lowest_q[i]);
    const real beyond = rest - Clamp(rest, machine->lowest_q[i] + margin,
                                     machine->highest_q[i] - margin);
    for (int j = 0; j < m; ++j)
      u[j] -= rates[i] * rates[i] * beyond * effect[j] / Dot(m, effect, effect);
  }
}
