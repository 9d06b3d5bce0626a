// Follows a planned motion: inverse dynamics as the feedforward, and a
// time-varying LQR as the feedback.

enum { kVariations = 9 };

#define TRACKER_PARAMETERS(ONE, MANY)                                        \
  ONE(real, duration)                                                        \
  ONE(int, changes_pose) /* It leaves the equilibrium of its law. */         \
  ONE(real, entry) /* How near rest the plan may begin, in natural units. */ \
  MANY(real, lost_at, kN) /* An error from which feedback cannot return. */  \
  MANY(uint8_t, variation_percent,                                           \
       kVariations)       /* How much of each is used. */                    \
  ONE(real, gain_spacing) /* In seconds. */                                  \
  ONE(int32_t, gain_count)                                                   \
  /* Where an exported file keeps the gains and the spline's points. */      \
  ONE(int32_t, first_gain)                                                   \
  ONE(int32_t, first_point)                                                  \
  ONE(int32_t, point_count)
DECLARE_PARAMETERS(TrackerParameters, TRACKER_PARAMETERS);

typedef struct {  // NOLINT
  real q[kN], v[kN], a[kN];
} PlannedState;

// A plan is at rest outside its duration.
CALLBACK void LookUpPlan(const TrackerParameters* p, real time,
                         PlannedState* planned);
// One row of the gain with that index.
CALLBACK void LookUpGain(const TrackerParameters* p, int32_t index, int input,
                         real* row);

// A wrong model fails in the same way each time, so each retry plays the plan
// for another machine: one that swings faster by `pace`, and needs `strength`
// times the input.
typedef struct {  // NOLINT
  real pace, strength;
} Variation;

static inline Variation VariationAfter(const TrackerParameters* p,
                                       int failures) {
  const real sign = R(p->variation_percent[failures]) *
                    (failures % 2 == 0 ? R(0.01) : R(-0.01));
  const int pair = (failures + 1) / 2;
  const real pace_step = R(0.06), strength_step = R(0.2);
  Variation variation;
  variation.pace = 1 + sign * (pair == 1 || pair == 3 ? pace_step
                               : pair == 4            ? 2 * pace_step
                                                      : 0);
  variation.strength = 1 + sign * (pair == 2   ? strength_step
                                   : pair == 3 ? -strength_step
                                               : 0);
  return variation;
}

// The input that the plan needs at `time`, by inverse dynamics.
static inline void FeedForward(const Machine* machine,
                               const TrackerParameters* p, Instant* now,
                               real time, real* u) {
  const int n = machine->joints;
  PlannedState planned;
  Model* model = &now->model;  // It is borrowed, which spares the stack.
  real force[kN];
  LookUpPlan(p, time, &planned);
  now->has_model = 0;
  if (EvaluateModel(now->host, planned.q, planned.v, model)) {
    Multiply(n, n, model->inertia, planned.a, force);
    for (int i = 0; i < n; ++i) force[i] += model->resistance[i];
    LeastSquares(n, machine->inputs, model->input_matrix, force, u);
  } else {
    for (int i = 0; i < machine->inputs; ++i) u[i] = machine->holding_input[i];
  }
}

// `time` is the plan's own. The feedforward is that of `advance` seconds later.
static inline void TrackPlan(const Machine* machine, const TrackerParameters* p,
                             Instant* now, real time, real advance,
                             Variation variation, real* u) {
  const int n = machine->joints;
  PlannedState planned;
  real offset[kN], lead[kN], row[2 * kN];
  FeedForward(machine, p, now, time + advance, u);
  LookUpPlan(p, time, &planned);
  const real last = R(p->gain_count - 1);
  const real place = Clamp(time / p->gain_spacing, 0, last);
  const int32_t index = WHOLE(Clamp(place, 0, last - 1));
  const real share = place - R(index);
  Subtract(machine, now->q, planned.q, offset);
  for (int i = 0; i < n; ++i)
    lead[i] = now->v[i] - variation.pace * planned.v[i];
  for (int i = 0; i < machine->inputs; ++i) {
    u[i] += (variation.strength - 1) * (u[i] - machine->holding_input[i]);
    LookUpGain(p, index, i, row);
    u[i] -= (1 - share) * Feedback(n, row, offset, lead);
    LookUpGain(p, index + 1, i, row);
    u[i] -= share * Feedback(n, row, offset, lead);
  }
}

static inline int HasLostPlan(const Machine* machine,
                              const TrackerParameters* p, real time,
                              const real* q) {
  PlannedState planned;
  real offset[kN];
  LookUpPlan(p, time, &planned);
  Subtract(machine, q, planned.q, offset);
  for (int i = 0; i < machine->joints; ++i) {
    if (!(MATH(fabs)(offset[i]) < p->lost_at[i])) return 1;
  }
  return 0;
}
