// The reference: the motion that the machine should be making. It is a goal or
// a planned motion, plus a gap. The gap is the state of a linear model of the
// machine under gentle feedback, so it closes along a motion that the machine
// can make. A new target only opens the gap.

#define LIVE_TARGET_PARAMETERS(ONE, MANY)                                \
  ONE(int, on)                                                           \
  MANY(uint8_t, cyclic, kN) /* The equations do not depend on these. */  \
  MANY(real, lowest, kN)                                                 \
  MANY(real, highest, kN)                                                \
  MANY(real, reach, kN) /* The model's feedback sees no larger gap. */   \
  MANY(real, gain, kM * 2 * kN)                                          \
  MANY(real, braking, 2 * kN * kN) /* The same for its accelerations. */ \
  ONE(real, step) /* The longest by which the model is integrated. */
DECLARE_PARAMETERS(LiveTargetParameters, LIVE_TARGET_PARAMETERS);

// Why a target is refused. The numbers continue those that a step returns.
enum { kNotCyclic = 4, kBeyondLimits = 5, kBetweenEquilibria = 6 };

static inline void ResetReference(const Machine* machine, controller_state* s) {
  s->reference.active = s->reference.joined = s->reference.moving = 0;
  for (int i = 0; i < machine->joints; ++i) {
    s->target[i] = s->reference.goal[i] = machine->target[i];
    s->reference.q[i] = s->reference.v[i] = s->reference.place[i] = 0;
  }
}

// The reference without its gap, `ahead` seconds after the last step. `move`
// may be null.
static inline void LookUpBase(const Machine* machine,
                              const TrackerParameters* move,
                              const controller_state* s, real ahead,
                              PlannedState* base) {
  if (move) {
    LookUpPlan(move, TimeInMove(s) + ahead, base);
    return;
  }
  for (int i = 0; i < machine->joints; ++i) {
    base->q[i] = s->reference.goal[i];
    base->v[i] = base->a[i] = 0;
  }
}

// Multiplies `count` rows by minus the gap, as the model's feedback sees it.
static inline void FeedGap(int n, const LiveTargetParameters* p, int count,
                           const real* rows, const real* q, const real* v,
                           real* result) {
  real seen[kN];
  for (int i = 0; i < n; ++i) seen[i] = Clamp(q[i], -p->reach[i], p->reach[i]);
  for (int i = 0; i < count; ++i)
    result[i] = -Feedback(n, rows + i * 2 * n, seen, v);
}

// Takes one midpoint step.
static inline void StepGap(int n, const LiveTargetParameters* p, real seconds,
                           real* q, real* v) {
  real a[kN], half_q[kN], half_v[kN];
  FeedGap(n, p, n, p->braking, q, v, a);
  for (int i = 0; i < n; ++i) {
    half_q[i] = q[i] + seconds / 2 * v[i];
    half_v[i] = v[i] + seconds / 2 * a[i];
  }
  FeedGap(n, p, n, p->braking, half_q, half_v, a);
  for (int i = 0; i < n; ++i) {
    q[i] += seconds * half_v[i];
    v[i] += seconds * a[i];
  }
}

// Returns whether a gap is left.
static inline int CloseGap(const Machine* machine,
                           const LiveTargetParameters* p, controller_state* s,
                           real seconds) {
  int open = 0;
  for (int i = 0; i < machine->joints; ++i) {
    if (machine->speed_only[i]) s->reference.q[i] = 0;
    open |= MATH(fabs)(s->reference.q[i]) +
                MATH(fabs)(s->reference.v[i]) / machine->frequency >
            R(1e-6) * machine->q_unit[i];
  }
  if (!open) {
    for (int i = 0; i < machine->joints; ++i)
      s->reference.q[i] = s->reference.v[i] = 0;
    return 0;
  }
  // After a long pause the reference lags, so that the step takes no long time.
  const real counted = Clamp(seconds, 0, 50 * p->step);
  const int32_t parts = WHOLE(counted / p->step) + 1;
  for (int32_t part = 0; part < parts; ++part)
    StepGap(machine->joints, p, counted / R(parts), s->reference.q,
            s->reference.v);
  return 1;
}

// The point nearest to `value` between zero and `end`.
static inline real Towards(real end, real value) {
  return end < 0 ? Clamp(value, end, 0) : Clamp(value, 0, end);
}

// Opens the gap so that the reference starts where the machine is. Any lean or
// speed that the plan does not ask for is left to the law.
static inline void Join(const Machine* machine, const LiveTargetParameters* p,
                        controller_state* s, const Instant* now,
                        const PlannedState* base) {
  real offset[kN];
  Subtract(machine, now->q, machine->target, offset);
  for (int i = 0; i < machine->joints; ++i) {
    const real planned = base->q[i] - machine->target[i];
    s->reference.q[i] =
        (p->cyclic[i] ? offset[i] : Towards(planned, offset[i])) - planned;
    s->reference.v[i] = Towards(base->v[i], now->v[i]) - base->v[i];
  }
}

// A fallen machine swings up where it is. But along a coordinate that has
// limits it goes back to where its plan was checked against them.
static inline void AdvanceGap(const Machine* machine,
                              const LiveTargetParameters* p,
                              controller_state* s, const Instant* now,
                              const PlannedState* base, real seconds) {
  if (s->mode != kHolding) {
    s->reference.joined = 0;
    for (int i = 0; i < machine->joints; ++i)
      s->reference.q[i] = s->reference.v[i] = 0;
    return;
  }
  if (!s->reference.joined) Join(machine, p, s, now, base);
  s->reference.moving |=
      CloseGap(machine, p, s, s->reference.joined ? seconds : 0);
  s->reference.joined = 1;
  for (int i = 0; i < machine->joints; ++i)
    s->reference.place[i] =
        p->cyclic[i] && p->highest[i] > R(1e20) && p->lowest[i] < R(-1e20)
            ? base->q[i] + s->reference.q[i] - machine->target[i]
            : 0;
}

// `move` is the motion that is being played, or null. Returns 0 or the reason.
static inline int SetGoal(const Machine* machine, const LiveTargetParameters* p,
                          controller_state* s, const TrackerParameters* move,
                          const real* goal) {
  real offset[kN];
  PlannedState base;
  Subtract(machine, goal, machine->target, offset);
  for (int i = 0; i < machine->joints; ++i) {
    // The tolerance lets a user write pi as 3.142.
    if (!p->cyclic[i] && MATH(fabs)(offset[i]) > R(1e-3) * machine->q_unit[i])
      return kNotCyclic;
    if (p->cyclic[i] && (goal[i] < p->lowest[i] || goal[i] > p->highest[i]))
      return kBeyondLimits;
  }
  if (move && move->changes_pose) return kBetweenEquilibria;
  LookUpBase(machine, move, s, 0, &base);
  for (int i = 0; i < machine->joints; ++i) {
    s->reference.goal[i] = p->cyclic[i] ? goal[i] : machine->target[i];
    s->reference.q[i] += base.q[i] - s->reference.goal[i];
    s->reference.v[i] += base.v[i];
  }
  if (!s->reference.active) s->reference.joined = s->angles.started;
  s->reference.active = 1;
  s->schedule.move = -1;
  return 0;
}
