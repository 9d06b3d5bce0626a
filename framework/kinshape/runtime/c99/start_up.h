// Keeps the motors idle until the machine is ready, and then takes the zeros of
// its encoders. A pendulum is ready when it hangs still. A balancer is ready
// when it is held upright, and it waits again after a fall.

#define START_UP_PARAMETERS(ONE, MANY)                                         \
  ONE(int, on)                                                                 \
  ONE(int, stands)    /* Whether it is a balancer. */                          \
  ONE(int, lean)      /* The index of that coordinate. */                      \
  ONE(real, upright)  /* A balancer starts within this angle of its target, */ \
  ONE(real, fallen)   /* and goes idle beyond this one. */                     \
  ONE(real, duration) /* For this many seconds, */                             \
  MANY(real, stillness, kN) /* each reading must stay in a range this wide. */ \
  MANY(uint8_t, zeroed, kN) /* The middle of that range is then taken */       \
  MANY(real, pose, kN)      /* to be this position. */
DECLARE_PARAMETERS(StartUpParameters, START_UP_PARAMETERS);

static inline void ResetStartUp(const Machine* machine,
                                const StartUpParameters* p,
                                controller_state* s) {
  s->idle = p->on;
  s->start_up.started = s->start_up.bypassed = 0;
  for (int i = 0; i < machine->joints; ++i) s->start_up.zero[i] = 0;
}

// Widens each joint's range to hold `q`, and returns whether all are still
// narrow enough.
static inline int StaysStill(const Machine* machine, const StartUpParameters* p,
                             controller_state* s, const real* q) {
  int still = 1;
  for (int i = 0; i < machine->joints; ++i) {
    real* least = &s->start_up.least[i];
    real* most = &s->start_up.most[i];
    // A hinge may rest where its reading wraps.
    const real x =
        q[i] - (machine->endless[i] ? NearestTurns(q[i] - *least) : 0);
    if (x < *least) *least = x;
    if (x > *most) *most = x;
    still &= *most - *least <= p->stillness[i];
  }
  return still;
}

// Takes in the readings `q`, and sets s->idle.
static inline void AwaitStart(const Machine* machine,
                              const StartUpParameters* p, controller_state* s,
                              real seconds, const real* q) {
  const int first = !s->start_up.started;
  const real tilt =
      p->stands ? MATH(fabs)(q[p->lean] - machine->target[p->lean]) : 0;
  s->start_up.started = 1;
  if (first || !s->idle || tilt > p->upright || !StaysStill(machine, p, s, q)) {
    // A balancer that is switched on upright may have no hand to hold it.
    s->idle =
        first ? !p->stands || tilt > p->upright : s->idle || tilt > p->fallen;
    s->start_up.still_for = 0;
    for (int i = 0; i < machine->joints; ++i)
      s->start_up.least[i] = s->start_up.most[i] = q[i];
    return;
  }
  s->start_up.still_for += seconds;
  s->idle = s->start_up.still_for < p->duration;
  for (int i = 0; !s->idle && i < machine->joints; ++i) {
    if (p->zeroed[i])
      s->start_up.zero[i] =
          (s->start_up.least[i] + s->start_up.most[i]) / 2 - p->pose[i];
  }
}
