// Stops a machine whose residual has been above one for long enough. The
// suspects have no say in that, and only name the cause.

// The seconds of evidence that stop the machine. The start of a push takes
// about half of them. The last digit keeps the instant at which a released run
// stops.
#define PATIENCE R(0.293)
// A push is excused for PUSH_TIME, which is a second and the time that the
// filter takes to forget it. It may grow for RISE_TIME, and exceed what is
// learnt of it by PUSH_MARGIN. A steady load, such as a wind, is learnt in
// LOAD_TIME.
#define PUSH_TIME R(1.25)
#define RISE_TIME R(0.5)
#define PUSH_MARGIN R(1.25)
#define LOAD_TIME R(0.8)
// The share of each second by which evidence fades during a swing-up.
#define SLOW_FADING R(0.05)
// A reading that jumps by this many natural units in one step is a glitch.
#define GLITCH R(0.25)

enum { kMostAttempts = 5 };

static inline void ResetWatchdog(const Machine* machine, controller_state* s) {
  s->fault = s->fault_part = 0;
  s->watchdog.started = s->watchdog.readings = s->watchdog.attempts = 0;
  s->watchdog.mode = kHolding;
  s->watchdog.nudging = s->watchdog.held = 0;
  s->watchdog.evidence = s->watchdog.pushed = s->watchdog.quiet = 0;
  for (int j = 0; j < machine->joints; ++j)
    s->watchdog.load[j] = s->watchdog.push[j] = 0;
  for (int i = 0; i < machine->inputs; ++i)
    s->watchdog.command[i] = s->watchdog.size[i] = s->watchdog.lacking[i] = 0;
}

static inline void ClearFilters(const Machine* machine,
                                const WatchdogParameters* p,
                                controller_state* s) {
  for (int j = 0; j < machine->joints; ++j)
    s->watchdog.measured[j] = s->watchdog.step[j] = 0;
  for (int lag = 0; lag < 2; ++lag) {
    for (int j = 0; j < machine->joints; ++j)
      s->watchdog.acceleration[j][lag] = 0;
    for (int h = 0; h < p->suspects; ++h) {
      for (int j = 0; j < machine->joints; ++j)
        s->watchdog.suspect[h].remainder[j][lag] = 0;
      for (int i = 0; i < 2 * machine->inputs; ++i)
        s->watchdog.suspect[h].range[i / 2][i % 2][lag] = 0;
    }
  }
}

// Notes the direction in which each motor gives less than it was asked for.
static inline void NoteLimits(const Machine* machine, controller_state* s,
                              const real* asked, const real* effort) {
  for (int i = 0; i < machine->inputs; ++i)
    s->watchdog.lacking[i] = asked[i] >= machine->highest_u[i] ? 1
                             : asked[i] <= machine->lowest_u[i]
                                 ? -1
                                 : asked[i] - effort[i];
}

// Whether a motor at its limit drives the machine away from the target. At top
// speed nothing accelerates, so a wrong reading no longer shows in the
// residual.
static inline int RunsAway(const Machine* machine, const controller_state* s,
                           const Model* model) {
  const int n = machine->joints;
  real offset[kN];
  Subtract(machine, s->watchdog.q, s->target, offset);
  for (int i = 0; s->mode == kHolding && i < machine->inputs; ++i) {
    const real* input = model->input_matrix + i * n;
    const real speed = Dot(n, input, s->watchdog.v);
    if (s->watchdog.lacking[i] * speed > 0 &&
        Dot(n, input, offset) * speed >= 0)
      return 1;
  }
  return 0;
}

// Follows `force` with this time constant, up to a size of `most`.
static inline void Learn(real seconds, real time_constant, real force,
                         real most, real* learnt) {
  *learnt += seconds / (time_constant + seconds) * (force - *learnt);
  *learnt = Clamp(*learnt, -most, most);
}

static inline void LearnOutsideForces(const Machine* machine,
                                      const WatchdogParameters* p,
                                      controller_state* s, real seconds,
                                      const Misfit* misfit) {
  for (int j = 0; j < machine->joints; ++j) {
    Learn(seconds, LOAD_TIME, misfit->force[j], p->most_load[j],
          &s->watchdog.load[j]);
    if (s->watchdog.pushed < RISE_TIME)
      Learn(seconds, 2 * p->smoothing, PUSH_MARGIN * misfit->force[j],
            p->most_push[j], &s->watchdog.push[j]);
  }
}

// A force from outside is excused for PUSH_TIME, within which it must have
// ended and the machine must be under control again.
static inline void WeighEvidence(const Machine* machine, controller_state* s,
                                 real seconds, const Misfit* misfit,
                                 const real* allowance, const Model* model) {
  real* evidence = &s->watchdog.evidence;
  real* pushed = &s->watchdog.pushed;
  if (Residual(machine, misfit, s->watchdog.load, allowance) > 1 ||
      (*pushed > 0 && RunsAway(machine, s, model))) {
    *pushed += seconds;
    s->watchdog.quiet = 0;
    if (*pushed > PUSH_TIME ||
        Residual(machine, misfit, s->watchdog.push, allowance) > 1)
      *evidence += seconds;
    return;
  }
  // The evidence and the time of a push fall at the rate `quiet`, which is the
  // natural time since the residual was last above one. So they outlast a
  // residual that only passes through zero. A motor at its limit restarts that
  // time, and during a swing-up the rate is SLOW_FADING.
  s->watchdog.quiet += seconds * machine->frequency;
  for (int i = 0; i < machine->inputs; ++i) {
    if (s->watchdog.lacking[i] != 0) s->watchdog.quiet = 0;
  }
  *pushed = Clamp(*pushed - seconds * s->watchdog.quiet, 0, *pushed);
  const real fading = s->mode == kHolding ? s->watchdog.quiet : SLOW_FADING;
  *evidence = Clamp(*evidence - seconds * fading, 0, *evidence);
}

// `measured` is the acceleration at the last sample.
static inline void WatchMotion(const Machine* machine,
                               const WatchdogParameters* p,
                               const DriveParameters* drives,
                               controller_state* s, Instant* now, real seconds,
                               const real* measured) {
  Model* model = &now->model;  // It is borrowed, which spares the stack.
  now->has_model = 0;
  Misfit misfit;
  real allowance[kN];
  if (!FindMisfit(machine, p, drives, s, now->host, 0, seconds, measured, model,
                  &misfit))
    return;
  FindAllowance(machine, p, s, seconds, measured, model, allowance);
  const int continues = s->watchdog.evidence > 0 || s->watchdog.pushed > 0;
  WeighEvidence(machine, s, seconds, &misfit, allowance, model);
  LearnOutsideForces(machine, p, s, seconds, &misfit);
  ScoreSuspects(machine, p, drives, s, now, seconds, continues, measured,
                allowance, &misfit);
  if (s->watchdog.evidence > PATIENCE) NameCause(machine, p, s);
}

static inline void CountAttempts(const Machine* machine, controller_state* s,
                                 real seconds) {
  s->watchdog.held =
      s->mode == kHolding ? s->watchdog.held + seconds * machine->frequency : 0;
  if (s->watchdog.held > SUCCESS_TIME) s->watchdog.attempts = 0;
  if (s->mode == kSwinging && s->watchdog.mode != kSwinging &&
      ++s->watchdog.attempts > kMostAttempts)
    s->fault = kGaveUp;
  s->watchdog.mode = s->mode;
}

// Whether a reading is GLITCH from where its speed would take it.
// The filters would need seconds to forget such a glitch, so they start again.
static inline int HasJumped(const Machine* machine, const controller_state* s,
                            const Instant* now, real seconds) {
  for (int j = 0; j < machine->joints; ++j) {
    const real expected = s->watchdog.q[j] + seconds * s->watchdog.speed[j];
    if (MATH(fabs)(now->q[j] - expected) > GLITCH * machine->q_unit[j])
      return 1;
  }
  return 0;
}

// Takes in a sample, `seconds` after the last.
static inline void Watch(const Machine* machine, const WatchdogParameters* p,
                         const DriveParameters* drives, controller_state* s,
                         Instant* now, real seconds) {
  const int n = machine->joints;
  // A pendulum that hangs still with its zero at the wrong end looks balanced,
  // so a machine that starts this near its target is nudged, for this many
  // natural times.
  const real nearness = R(0.05), nudge_time = R(0.5);
  s->watchdog.nudging =
      s->watchdog.started
          ? Clamp(s->watchdog.nudging - seconds * machine->frequency, 0, 1)
      : Distance(machine, now, machine->target) < nearness ? nudge_time
                                                           : 0;
  s->watchdog.started = 1;
  CountAttempts(machine, s, seconds);
  const int first = s->watchdog.readings == 0;
  if (s->fault != kNoFault || (!first && seconds <= R(1e-12))) return;
  const int restarts = first || HasJumped(machine, s, now, seconds);
  const real between = (seconds + (first ? 0 : s->watchdog.seconds)) / 2;
  real measured[kN];
  for (int j = 0; j < n; ++j) {
    const real speed =
        first ? now->v[j] : (now->q[j] - s->watchdog.q[j]) / seconds;
    measured[j] = restarts ? 0 : (speed - s->watchdog.speed[j]) / between;
    s->watchdog.speed[j] = speed;
  }
  if (restarts) {
    ClearFilters(machine, p, s);
  } else {
    WatchMotion(machine, p, drives, s, now, between, measured);
  }
  s->watchdog.seconds = first ? 0 : seconds;
  s->watchdog.readings = first ? 1 : 2;
  for (int j = 0; j < n; ++j) {
    s->watchdog.q[j] = now->q[j];
    s->watchdog.v[j] = now->v[j];
  }
}
