// The swing-up's modes. The law holds the machine while it can. After a fall,
// the machine is calmed, swung up along a plan, and handed back to the law.
// With replanning, one mode takes the place of both calming and the stored
// plan. Times without a unit are natural: a small swing takes about six.

// A machine is upright under this tilt, in radians. It is near its target, or
// far from it, at these distances in natural units.
#define UPRIGHT_TILT R(0.6)
#define NEAR_DISTANCE R(0.5)
#define FAR_DISTANCE R(1)
// An attempt has succeeded once the law has held the machine for this long.
#define SUCCESS_TIME R(15)

#define SWING_UP_PARAMETERS(ONE, MANY)                                       \
  ONE(int, on)                                                               \
  ONE(int, rests) /* The number of rest equilibria; with none, it rights. */ \
  ONE(int, has_plans)     /* None if the machine hangs at its target. */     \
  ONE(int, replans)       /* Only the library can. */                        \
  ONE(real, replan_time)  /* After this, the stored plan is tried. */        \
  ONE(int, topples)       /* Whether it would fall from the target. */       \
  ONE(real, patience)     /* The seconds that the law may stay far off. */   \
  ONE(real, calming_time) /* The longest that calming should take. */        \
  MANY(real, lowest_u, kM)                                                   \
  MANY(real, highest_u, kM)                                                  \
  MANY(real, lowest_demand, kM) /* A law that asks for more has failed. */   \
  MANY(real, highest_demand, kM)                                             \
  MANY(real, braking, kN) /* The rates for BrakeBeforeStops. */              \
  MANY(real, righting_gain, kM * 2 * kN)                                     \
  MANY(real, cost_to_go, 4 * kN * kN) /* The law catches a state whose */    \
  ONE(real, catch_level)              /* cost is under this level. */
DECLARE_PARAMETERS(SwingUpParameters, SWING_UP_PARAMETERS);

// The trajectory library: how to reach each rest equilibrium, and how to leave
// it.
CALLBACK const CalmingParameters* CalmingOf(Host* host, int rest);
CALLBACK const TrackerParameters* TrackerOf(Host* host, int rest);
// The replanner starts with `u` on its way to the machine, takes a step, and
// gives its input `ahead` seconds after that step.
CALLBACK void RestartReplanner(Host* host, const real* u);
CALLBACK void UpdateReplanner(Instant* now, real seconds);
CALLBACK void ReplannedInput(Instant* now, real ahead, real* u);

// The distance of the state from rest at `pose`, in natural units.
static inline real Distance(const Machine* machine, const Instant* now,
                            const real* pose) {
  real offset[kN], sum = 0;
  Subtract(machine, now->q, pose, offset);
  for (int i = 0; i < machine->joints; ++i) {
    const real speed = now->v[i] / machine->frequency;
    sum += (offset[i] * offset[i] + speed * speed) /
           (machine->q_unit[i] * machine->q_unit[i]);
  }
  return MATH(sqrt)(sum);
}

static inline int AllWithin(int size, const real* values, const real* lowest,
                            const real* highest) {
  for (int i = 0; i < size; ++i) {
    if (values[i] < lowest[i] || values[i] > highest[i]) return 0;
  }
  return 1;
}

static inline int NearestRest(const Machine* machine,
                              const SwingUpParameters* p, const Instant* now) {
  int nearest = 0;
  real least = 0, offset[kN];
  for (int rest = 0; p->rests > 1 && rest < p->rests; ++rest) {
    Subtract(machine, now->q, CalmingOf(now->host, rest)->pose, offset);
    const real square = Dot(machine->joints, offset, offset);
    if (rest > 0 && square >= least) continue;
    least = square;
    nearest = rest;
  }
  return nearest;
}

// What the present mode asks for, `ahead` seconds after the last step and
// before limits. Where the law should act but has no value, calming stands in.
static inline void ModeInput(const Machine* machine, const SwingUpParameters* p,
                             const controller_state* s, Instant* now,
                             real ahead, real* u) {
  real q[kN];
  for (int i = 0; i < machine->joints; ++i)
    q[i] = now->q[i] - s->swing_up.turns[i];
  now->law_acts = s->mode == kHolding && EvaluateLaw(now->host, q, now->v, u) &&
                  AllFinite(machine->inputs, u);
  if (now->law_acts) return;
  if (s->swing_up.replanning) {
    ReplannedInput(now, ahead, u);
  } else if (p->rests == 0) {
    Right(machine, p->righting_gain, now, u);
  } else if (p->has_plans && s->mode == kSwinging) {
    const TrackerParameters* plan = TrackerOf(now->host, s->swing_up.rest);
    const Variation variation = VariationAfter(plan, s->swing_up.failures);
    TrackPlan(machine, plan, now, variation.pace * (s->swing_up.clock + ahead),
              0, variation, u);
  } else {
    Calm(machine, CalmingOf(now->host, s->swing_up.rest), now, u);
  }
}

static inline int IsUpright(const Machine* machine, const Instant* now) {
  return Tilt(machine, now) < UPRIGHT_TILT;
}

// The machine has fallen if the law asks for far more than the limits allow, or
// leaves it far from the target for too long. One that can topple has also
// fallen when it is half way down, or about to meet a joint's limit.
static inline int HasFallen(const Machine* machine, const SwingUpParameters* p,
                            controller_state* s, Instant* now) {
  const int overdrawn = !AllWithin(machine->inputs, s->swing_up.demand,
                                   p->lowest_demand, p->highest_demand);
  if (p->rests == 0) return overdrawn && !IsUpright(machine, now);
  if (Distance(machine, now, machine->target) < FAR_DISTANCE)
    s->swing_up.far_for = 0;
  if (overdrawn || s->swing_up.far_for > p->patience) return 1;
  if (!p->topples) return 0;
  // Calming brakes before a joint limit, which the law knows nothing of.
  const real look_ahead = R(0.7);
  real soon[kN];
  for (int i = 0; i < machine->joints; ++i)
    soon[i] = now->q[i] + (s->target[i] - machine->target[i]) +
              now->v[i] * (look_ahead / machine->frequency);
  const CalmingParameters* below = CalmingOf(now->host, s->swing_up.rest);
  return !AllWithin(machine->joints, soon, machine->lowest_q,
                    machine->highest_q) ||
         Height(machine, below, now) < below->climb / 2;
}

static inline int CanBeCaught(const Machine* machine,
                              const SwingUpParameters* p, const Instant* now) {
  const int n = machine->joints;
  real offset[kN], cost = 0;
  Subtract(machine, now->q, machine->target, offset);
  for (int i = 0; i < 2 * n; ++i)
    cost += (i < n ? offset[i] : now->v[i - n]) *
            Feedback(n, p->cost_to_go + i * 2 * n, offset, now->v);
  return cost < p->catch_level;
}

// What the law would ask for if it took over now.
static inline int AskLaw(const Machine* machine, Instant* now, real* u) {
  real q[kN];
  Subtract(machine, now->q, machine->target, q);
  for (int i = 0; i < machine->joints; ++i) q[i] += machine->target[i];
  return EvaluateLaw(now->host, q, now->v, u) && AllFinite(machine->inputs, u);
}

static inline int LawIsWithinLimits(const Machine* machine,
                                    const SwingUpParameters* p, Instant* now) {
  real u[kM];
  return AskLaw(machine, now, u) &&
         AllWithin(machine->inputs, u, p->lowest_u, p->highest_u);
}

static inline int IsNear(const Machine* machine, const Instant* now) {
  return Distance(machine, now, machine->target) < NEAR_DISTANCE;
}

// Noise or a wrong model may keep the machine outside the catch region. So the
// law also takes over once `waited` reaches 1. That rises while the law would
// keep to the limits, at the rate 1 near the target and `far_rate` elsewhere,
// and otherwise falls.
static inline int NextModeWhileReplanning(const Machine* machine,
                                          const SwingUpParameters* p,
                                          controller_state* s, Instant* now,
                                          real seconds) {
  const int upright = IsUpright(machine, now);
  const real far_rate = R(0.15), most_waited = 20;
  real pace = -1;
  if (upright && LawIsWithinLimits(machine, p, now))
    pace = IsNear(machine, now) ? 1 : far_rate;
  s->swing_up.waited = Clamp(
      s->swing_up.waited + pace * seconds * machine->frequency, 0, most_waited);
  if (s->swing_up.waited > 1 || CanBeCaught(machine, p, now)) return kHolding;
  return upright || s->swing_up.clock < p->replan_time ? kReplanning : kCalming;
}

static inline int NextMode(const Machine* machine, const SwingUpParameters* p,
                           controller_state* s, Instant* now, real seconds) {
  const int fallen = p->replans ? kReplanning : kCalming;
  if (s->mode == kHolding)
    return now->law_acts && !HasFallen(machine, p, s, now) ? kHolding : fallen;
  if (s->swing_up.replanning)
    return NextModeWhileReplanning(machine, p, s, now, seconds);
  real u[kM];
  const int caught =
      CanBeCaught(machine, p, now) ||
      (p->rests == 0 && IsUpright(machine, now) && AskLaw(machine, now, u));
  if (caught && s->mode == kCalming) return kHolding;
  if (!p->has_plans) return kCalming;
  const TrackerParameters* plan = TrackerOf(now->host, s->swing_up.rest);
  if (s->mode == kCalming) {
    // Friction, noise or a wrong model may keep the machine outside the entry,
    // so after the usual time the entry grows exponentially.
    const real doubling_time = 15, most_doublings = 60;
    const real doublings =
        Clamp((s->swing_up.waited - p->calming_time) / doubling_time, 0,
              most_doublings);
    const real entry =
        MATH(exp)(R(0.6931471805599453) * doublings) * plan->entry;
    return Distance(machine, now,
                    CalmingOf(now->host, s->swing_up.rest)->pose) < entry
               ? kSwinging
               : kCalming;
  }
  // A plan is not given up at first, since its start shakes a stuck joint
  // loose.
  const real clock =
      VariationAfter(plan, s->swing_up.failures).pace * s->swing_up.clock;
  const real grace_time = 2, most_overtime = 6;
  if (clock * machine->frequency > grace_time &&
      HasLostPlan(machine, plan, clock, now->q))
    return fallen;
  // The same causes may keep the machine outside the catch region. The law then
  // takes over once its input is within the limits, or after about one swing.
  const real overtime = (clock - plan->duration) * machine->frequency;
  return overtime >= 0 && (caught || overtime >= most_overtime ||
                           LawIsWithinLimits(machine, p, now))
             ? kHolding
             : kSwinging;
}

static inline void EnterMode(const Machine* machine, controller_state* s,
                             int mode, const real* q) {
  // An attempt has failed unless the law then holds the machine for a while.
  if (s->swing_up.attempting && mode != kHolding &&
      (s->mode != kHolding ||
       s->swing_up.clock * machine->frequency < SUCCESS_TIME))
    s->swing_up.failures = (s->swing_up.failures + 1) % kVariations;
  s->swing_up.attempting =
      mode == kSwinging || (mode == kHolding && s->swing_up.attempting);
  s->swing_up.replanning = mode == kReplanning;
  s->mode = mode == kReplanning ? kSwinging : mode;
  s->swing_up.clock = s->swing_up.clock_carry = s->swing_up.waited =
      s->swing_up.far_for = 0;
  for (int i = 0; i < machine->joints; ++i)
    s->swing_up.turns[i] =
        machine->endless[i] ? NearestTurns(q[i] - machine->target[i]) : 0;
}

static inline void AdvanceClocks(const Machine* machine, controller_state* s,
                                 const Instant* now, real seconds) {
  AddTime(seconds, &s->swing_up.clock, &s->swing_up.clock_carry);
  s->swing_up.far_for += seconds;
  // A machine that has stopped will come no nearer, so it waits less long.
  const real stopped_speed = R(0.1), stopped_rate = 8;
  if (s->mode == kCalming)
    s->swing_up.waited +=
        seconds * machine->frequency *
        (Distance(machine, now, now->q) < stopped_speed ? stopped_rate : 1);
}

// Clips the input, and fades out the jump that the last change of mode would
// have made in it.
static inline void Blend(const Machine* machine, const SwingUpParameters* p,
                         const controller_state* s, Instant* now, real ahead,
                         real* u) {
  const real fade_rate = 4;
  const real left =
      1 - fade_rate * ((s->swing_up.clock + ahead) * machine->frequency);
  const int fades = s->swing_up.has_jump && left > 0;
  if (fades) now->law_acts = 0;
  for (int i = 0; i < machine->inputs; ++i) {
    u[i] = Clamp(u[i], p->lowest_u[i], p->highest_u[i]);
    if (fades)
      u[i] = Clamp(u[i] + left * s->swing_up.jump[i], p->lowest_u[i],
                   p->highest_u[i]);
  }
}

// Lets `seconds` pass, chooses the mode, and gives its input.
static inline void SwingUp(const Machine* machine, const SwingUpParameters* p,
                           controller_state* s, Instant* now, real seconds,
                           real* u) {
  const int starting = !s->swing_up.started;
  s->swing_up.started = 1;
  if (starting) {
    EnterMode(machine, s, kHolding, now->q);
    s->swing_up.has_jump = 0;
  } else {
    AdvanceClocks(machine, s, now, seconds);
  }
  if (s->mode != kSwinging || s->swing_up.replanning)
    s->swing_up.rest = NearestRest(machine, p, now);
  if (s->swing_up.replanning) UpdateReplanner(now, seconds);
  ModeInput(machine, p, s, now, 0, u);
  // The demand is averaged, so that noise does not pass for a fall.
  const real averaging_time = R(0.2);
  const real share = Clamp(seconds * machine->frequency / averaging_time, 0, 1);
  for (int i = 0; i < machine->inputs; ++i) {
    real* demand = &s->swing_up.demand[i];
    *demand = starting ? u[i] : *demand + share * (u[i] - *demand);
  }
  // At the start, holding may give way to calming, and calming to a swing.
  for (int change = 0; change < 1 + (starting && !p->replans); ++change) {
    int next = NextMode(machine, p, s, now, seconds);
    // The replanner is quicker than a law that starts far off.
    if (starting && p->replans && s->mode == kHolding &&
        !(IsNear(machine, now) &&
          AllWithin(machine->inputs, u, p->lowest_u, p->highest_u)))
      next = kReplanning;
    if (next == (s->swing_up.replanning ? kReplanning : s->mode)) break;
    EnterMode(machine, s, next, now->q);
    if (s->swing_up.replanning) {
      RestartReplanner(now->host,
                       starting ? machine->holding_input : s->swing_up.u);
      UpdateReplanner(now, 0);
    }
    ModeInput(machine, p, s, now, 0, u);
    s->swing_up.has_jump = !starting;
    for (int i = 0; i < machine->inputs; ++i) {
      s->swing_up.demand[i] = Clamp(u[i], p->lowest_u[i], p->highest_u[i]);
      if (!starting)
        s->swing_up.jump[i] = s->swing_up.u[i] - s->swing_up.demand[i];
    }
  }
  Blend(machine, p, s, now, 0, u);
  for (int i = 0; i < machine->inputs; ++i) s->swing_up.u[i] = u[i];
  if (!AllFinite(machine->inputs, u)) s->swing_up.started = 0;
}
