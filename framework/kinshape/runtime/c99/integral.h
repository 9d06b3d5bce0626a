// Integral action. A disturbance observer estimates the force that the model
// leaves out, and the input is offset so that the machine rests under it.

#define INTEGRAL_PARAMETERS(ONE, MANY)                                         \
  ONE(int, on)                                                                 \
  ONE(real, time_constant)                                                     \
  /* For each input that is lacking, a joint leans against the force. */       \
  MANY(uint8_t, leaning_joint, kN)                                             \
  MANY(real, lowest_lean, kN)                                                  \
  MANY(real, highest_lean, kN)                                                 \
  MANY(real, split, kN* kN) /* Takes a force to the leans, then the inputs. */ \
  MANY(real, driven_part, kN* kN) /* Removes the force that leans carry. */
DECLARE_PARAMETERS(IntegralParameters, INTEGRAL_PARAMETERS);

static inline void ResetIntegral(const Machine* machine, controller_state* s) {
  for (int i = 0; i < machine->joints; ++i) {
    s->force[i] = 0;
    s->integral.q[i] = machine->target[i];
  }
  for (int i = 0; i < machine->inputs; ++i) {
    s->integral.u[i] = machine->holding_input[i];
    s->integral.offset[i] = 0;
  }
}

// A swing says little about constant forces, so the observer pauses. While
// calming it learns only the driven part, as a lean needs the target's pose.
static inline void EstimateForce(const Machine* machine,
                                 const IntegralParameters* p,
                                 controller_state* s, real seconds,
                                 const real* v) {
  const int n = machine->joints;
  real inertia[kN * kN], acceleration[kN], seen[kN], driven[kN];
  if (s->mode == kSwinging) return;
  for (int i = 0; i < n; ++i)
    acceleration[i] = (v[i] - s->prediction.v[i]) / seconds;
  ImplicitInertia(n, s, seconds, inertia);
  Multiply(n, n, inertia, acceleration, seen);
  for (int i = 0; i < n; ++i) seen[i] -= s->prediction.force[i];
  const real* force = seen;
  if (s->mode == kCalming) {
    Multiply(n, n, p->driven_part, seen, driven);
    force = driven;
  }
  const real share = -MATH(expm1)(-seconds / p->time_constant);
  for (int i = 0; i < n; ++i) s->force[i] += share * (force[i] - s->force[i]);
}

// Takes one Newton step towards the pose and the input at which the model rests
// under the estimated force. The offset is what the law lacks there.
static inline void UpdateSteadyState(const Machine* machine,
                                     const IntegralParameters* p,
                                     controller_state* s, Host* host) {
  const int n = machine->joints, m = machine->inputs;
  real still[kN], unbalanced[kN], step[kN], u[kM];
  Model model;
  for (int i = 0; i < n; ++i) still[i] = 0;
  if (!EvaluateModel(host, s->integral.q, still, &model)) return;
  Multiply(n, m, model.input_matrix, s->integral.u, unbalanced);
  for (int i = 0; i < n; ++i)
    unbalanced[i] = s->force[i] + (unbalanced[i] - model.gravity[i]);
  Multiply(n, n, p->split, unbalanced, step);
  for (int i = 0; i < n - m; ++i) {
    real* q = &s->integral.q[p->leaning_joint[i]];
    *q = Clamp(*q + step[i], p->lowest_lean[i], p->highest_lean[i]);
  }
  for (int i = 0; i < m; ++i) s->integral.u[i] += step[n - m + i];
  if (!EvaluateLaw(host, s->integral.q, still, u)) return;
  for (int i = 0; i < m; ++i) s->integral.offset[i] = s->integral.u[i] - u[i];
}
