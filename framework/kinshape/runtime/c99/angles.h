// Whole turns: those that an encoder drops, and those that change nothing on a
// pendulum. docs/scenario.md gives the rules.

#define ANGLE_PARAMETERS(ONE, MANY)                                           \
  ONE(int, on)                                                                \
  MANY(uint8_t, declared, kN) /* The scenario says that the reading wraps. */ \
  /* A reading is taken within half a turn of the center, unless followed. */ \
  MANY(uint8_t, centered, kN)                                                 \
  MANY(real, center, kN)                                                      \
  /* With a memory, it is taken within half a turn of the one before. */      \
  MANY(uint8_t, followed, kN)                                                 \
  /* Nothing is known of the encoder, so only a clear jump counts as a wrap.  \
   */                                                                         \
  MANY(uint8_t, watched, kN)                                                  \
  /* The law may steer to another turn of the target. */                      \
  MANY(uint8_t, any_turn, kN)                                                 \
  /* A wheel whose angle matters to neither the law nor a servo. */           \
  MANY(uint8_t, spins, kN)
DECLARE_PARAMETERS(AngleParameters, ANGLE_PARAMETERS);

// The multiple of a turn that is nearest to `angle`.
static inline real NearestTurns(real angle) {
  return MATH(fabs)(angle) < TURN / 2 ? 0 : TURN * MATH(round)(angle / TURN);
}

// q - from, taken the short way round each endless hinge. It is zero for a
// joint whose position does not matter.
static inline void Subtract(const Machine* machine, const real* q,
                            const real* from, real* offset) {
  for (int i = 0; i < machine->joints; ++i) {
    offset[i] = machine->speed_only[i] ? 0 : q[i] - from[i];
    if (machine->endless[i]) offset[i] -= NearestTurns(offset[i]);
  }
}

// What to add to a pendulum's target to have it on the turn of `angle`. A law
// may reach past half a turn, so the target moves only at three quarters, and
// only if the range holds half a turn on each side of the new one.
static inline real TargetTurns(real angle, real target, real lowest,
                               real highest) {
  if (MATH(fabs)(angle - target) <= R(0.75) * TURN) return 0;
  const real turns = NearestTurns(angle - target);
  return target + turns - TURN / 2 > lowest &&
                 target + turns + TURN / 2 < highest
             ? turns
             : 0;
}

static inline void MoveToTargetsTurn(const Machine* machine,
                                     const AngleParameters* p, const real* q,
                                     real* moved) {
  for (int i = 0; i < machine->joints; ++i) {
    moved[i] = q[i];
    if (p->any_turn[i])
      moved[i] -= TargetTurns(q[i], machine->target[i], machine->lowest_q[i],
                              machine->highest_q[i]);
  }
}

// The turns to take off a first reading, or off any if there is no memory.
static inline real CenterTurns(const AngleParameters* p, int i, real reading) {
  return p->centered[i] ? NearestTurns(reading - p->center[i]) : 0;
}

// The turns to take off a reading of joint `i` to make it continuous.
static inline real WrappedTurns(const AngleParameters* p,
                                const controller_state* s, int i, real seconds,
                                real reading) {
  if (!(p->followed[i] || p->watched[i]) || !s->angles.started)
    return CenterTurns(p, i, reading);
  if (p->watched[i]) {
    // A fast wheel may really make a turn between two steps.
    const real jump = MATH(fabs)(reading - s->angles.turns[i] - s->angles.q[i]);
    if (MATH(fabs)(jump - TURN) > TURN / 8 ||
        MATH(fabs)(seconds * s->velocity[i]) > TURN / 4)
      return s->angles.turns[i];
  }
  return NearestTurns(reading - s->angles.q[i]);
}

// Returns the reading made continuous, and remembers it if it `advances`.
static inline real Unwrap(const AngleParameters* p, controller_state* s, int i,
                          real seconds, int advances, real reading) {
  const real turns = WrappedTurns(p, s, i, seconds, reading);
  if (advances) {
    s->angles.q[i] = reading - turns;
    s->angles.turns[i] = turns;
  }
  return reading - turns;
}
