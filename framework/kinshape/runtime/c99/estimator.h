// Velocities from positions and the model. For each joint, an alpha-beta-gamma
// filter tracks the position, the velocity and the acceleration that the model
// does not explain.

#define ESTIMATOR_PARAMETERS(ONE, MANY)                                      \
  ONE(int, on)                                                               \
  ONE(real, bandwidth) /* All three poles of the error are at minus this. */ \
  MANY(uint8_t, periodic, kN) /* A jump of a whole turn is no motion. */
DECLARE_PARAMETERS(EstimatorParameters, ESTIMATOR_PARAMETERS);

// `moved` is the measured change of q in `seconds`, and `acceleration` is what
// the model predicted for that time.
static inline void FilterMotion(int n, real bandwidth, controller_state* s,
                                real seconds, const real* moved,
                                const real* acceleration) {
  const real gone = -MATH(expm1)(-bandwidth * seconds), kept = 1 - gone;
  const real position_gain = 1 - kept * kept * kept;
  const real velocity_gain = R(1.5) * gone * gone * (1 + kept) / seconds;
  const real acceleration_gain = gone * gone * gone / (seconds * seconds);
  for (int i = 0; i < n; ++i) {
    const real gained = seconds * (acceleration[i] + s->estimator.bias[i]);
    const real innovation = moved[i] - s->estimator.lead[i] -
                            seconds * (s->velocity[i] + gained / 2);
    s->estimator.lead[i] = (position_gain - 1) * innovation;
    s->velocity[i] += gained + velocity_gain * innovation;
    s->estimator.bias[i] += acceleration_gain * innovation;
  }
}

static inline void EstimateVelocity(const Machine* machine,
                                    const EstimatorParameters* p,
                                    controller_state* s, real seconds,
                                    const real* q) {
  const int n = machine->joints;
  real inertia[kN * kN], acceleration[kN], moved[kN];
  for (int i = 0; i < n; ++i) {
    acceleration[i] = s->prediction.force[i];
    moved[i] = q[i] - s->prediction.q[i];
    if (p->periodic[i]) moved[i] -= NearestTurns(moved[i]);
  }
  ImplicitInertia(n, s, seconds, inertia);
  SolvePositive(n, inertia, acceleration);
  FilterMotion(n, p->bandwidth, s, seconds, moved, acceleration);
}
