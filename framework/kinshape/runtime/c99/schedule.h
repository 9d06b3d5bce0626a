// The schedule: a clock, and legs that each step to a target or play a planned
// motion that ends there. A path is one such leg, which begins before time
// zero.

#define SCHEDULE_PARAMETERS(ONE, MANY) \
  ONE(int, on)                         \
  ONE(int, legs)                       \
  ONE(real, lead) /* The seconds by which an input is late, on average. */
DECLARE_PARAMETERS(ScheduleParameters, SCHEDULE_PARAMETERS);

#define LEG_PARAMETERS(ONE, MANY)                                             \
  ONE(real, time)                                                             \
  MANY(real, target, kN)                                                      \
  ONE(int, design) /* Targets that differ by cyclic coordinates share one. */ \
  ONE(int, move)   /* The index of its motion, or -1 for a step. */
DECLARE_PARAMETERS(LegParameters, LEG_PARAMETERS);

CALLBACK const LegParameters* LegOf(Host* host, int leg);
// A motion that has no gains is followed by the law.
CALLBACK const TrackerParameters* MoveOf(Host* host, int move);

static inline void ResetSchedule(controller_state* s) {
  s->schedule.started = s->schedule.next = s->schedule.design = 0;
  s->schedule.move = -1;
  s->schedule.clock = s->schedule.clock_carry = s->schedule.begun = 0;
}

// The motion that is being played, or null.
static inline const TrackerParameters* Playing(const controller_state* s,
                                               Host* host) {
  return s->schedule.move < 0 ? 0 : MoveOf(host, s->schedule.move);  // NOLINT
}

static inline real TimeInMove(const controller_state* s) {
  return s->schedule.clock - s->schedule.begun;
}

static inline void BeginLeg(const Machine* machine, const LegParameters* leg,
                            controller_state* s) {
  // A motion to another equilibrium is of no use to a machine that has fallen.
  const int strays = leg->design != s->schedule.design && s->mode != kHolding;
  const int keeps_gap = leg->move >= 0 && leg->design == s->schedule.design;
  s->schedule.move = strays ? -1 : leg->move;
  s->schedule.begun = leg->time;
  s->schedule.design = leg->design;
  if (!s->reference.active) s->reference.joined = leg->time >= 0;
  s->reference.active = s->reference.moving = 1;
  for (int i = 0; i < machine->joints; ++i) {
    s->reference.goal[i] = leg->target[i];
    if (!keeps_gap) s->reference.q[i] = s->reference.v[i] = 0;
  }
}

// The first step after a reset is at time zero.
static inline void AdvanceSchedule(const Machine* machine,
                                   const ScheduleParameters* p,
                                   controller_state* s, Host* host,
                                   real seconds) {
  if (s->schedule.started)
    AddTime(seconds, &s->schedule.clock, &s->schedule.clock_carry);
  s->schedule.started = 1;
  const TrackerParameters* move = Playing(s, host);
  s->reference.moving = s->schedule.move >= 0;
  if (move && TimeInMove(s) > move->duration) s->schedule.move = -1;
  // The margin keeps rounding from putting a leg off by a step.
  for (;
       s->schedule.next < p->legs && LegOf(host, s->schedule.next)->time <=
                                         s->schedule.clock + R(0.07) * seconds;
       ++s->schedule.next)
    BeginLeg(machine, LegOf(host, s->schedule.next), s);
}
