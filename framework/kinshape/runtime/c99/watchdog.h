// Stops a machine that does not respond as its model does. The measured
// acceleration is compared with that of the model, and with that of a model of
// each common mistake. A push fits one of those only briefly, so evidence has
// to build up (a CUSUM test). Times without a unit are natural.

// These are the values of controller_state.fault.
enum {
  kNoFault = 0,
  kReversedMotor = 1,
  kReversedEncoder = 2,
  kWrongZero = 3,
  kDeadSensor = 4,
  kDeadMotor = 5,
  kMisfit = 6,
  kGaveUp = 7
};
enum { kMostAttempts = 5 };

#define WATCHDOG_PARAMETERS(ONE, MANY)                                        \
  ONE(int, on)                                                                \
  /* The first suspect is the model, and the second a machine that coasts. */ \
  /* Those at the measured pose come before those at another. */              \
  ONE(int, suspects)                                                          \
  MANY(uint8_t, cause, kSuspects)                                             \
  MANY(uint8_t, part, kSuspects) /* The input or the joint at fault. */       \
  ONE(real, lateness)            /* The stated delay and lag, in seconds. */  \
  /* Accelerations that noise or friction may explain, in natural units. */   \
  ONE(real, least_misfit)                                                     \
  MANY(real, stiction, kN)                                                    \
  MANY(uint8_t, driven, kN)                                                   \
  MANY(real, nudge, kM)
DECLARE_PARAMETERS(WatchdogParameters, WATCHDOG_PARAMETERS);

static inline void ResetWatchdog(const Machine* machine,
                                 const WatchdogParameters* p,
                                 controller_state* s) {
  s->fault = s->fault_part = 0;
  s->watchdog.started = s->watchdog.readings = s->watchdog.attempts = 0;
  s->watchdog.mode = kHolding;
  s->watchdog.nudging = s->watchdog.held = 0;
  for (int i = 0; i < machine->joints; ++i) s->watchdog.frozen[i] = 0;
  for (int h = 0; h < p->suspects; ++h) s->watchdog.evidence[h] = 0;
}

static inline void Trip(controller_state* s, int cause, int part) {
  if (s->fault != kNoFault) return;
  s->fault = cause;
  s->fault_part = part;
}

// The acceleration that would be read at the last sample if suspect `h` were
// true. `model` is that of the suspect before. Leaves `a` alone where the model
// has no value, and returns 0.
static inline int Expect(const Machine* machine, const WatchdogParameters* p,
                         const FrictionParameters* friction,
                         const controller_state* s, Host* host, int h,
                         Model* model, real* a) {
  const int cause = p->cause[h], part = p->part[h];
  real q[kN], v[kN], u[kM], force[kN];
  for (int i = 0; i < machine->joints; ++i) {
    const real sign = cause == kReversedEncoder && i == part ? R(-1) : R(1);
    q[i] = sign * s->watchdog.q[i] +
           (cause == kWrongZero && i == part ? TURN / 2 : 0);
    v[i] = sign * s->watchdog.v[i];
  }
  for (int i = 0; i < machine->inputs; ++i) {
    u[i] = s->watchdog.effort[i];
    if (cause == kDeadMotor && i == part) u[i] = 0;
    if (cause == kReversedMotor && i == part) u[i] = -u[i];
  }
  if ((cause == kNoFault || cause == kReversedEncoder || cause == kWrongZero) &&
      !EvaluateModel(host, q, v, model))
    return 0;
  NetForce(machine, friction, model, v, u, force);
  DivideByInertia(machine->joints, model, force, a);
  if (cause == kReversedEncoder) a[part] = -a[part];
  return 1;
}

// The size of the acceleration that is left unexplained, in natural units. It
// is smoothed against the encoders' steps, and `changing` has no constant part.
typedef struct {  // NOLINT
  real whole, changing;
} Residual;

static inline Residual Unexplained(const Machine* machine, real seconds,
                                   const real* gained, const real* a,
                                   real* filter) {
  const real time = seconds * machine->frequency;
  const real quick = 2 * time / (1 + 2 * time), slow = time / (1 + time);
  Residual size = {0, 0};
  for (int i = 0; i < machine->joints; ++i) {
    real* x = filter + 3 * i;
    x[0] += (gained[i] - seconds * a[i]) /
            (machine->q_unit[i] * machine->frequency);
    x[0] -= quick * x[0];
    x[1] += quick * (2 * x[0] - x[1]);
    x[2] += slow * (x[1] - x[2]);
    size.whole += x[1] * x[1];
    size.changing += (x[1] - x[2]) * (x[1] - x[2]);
  }
  size.whole = MATH(sqrt)(size.whole);
  size.changing = MATH(sqrt)(size.changing);
  return size;
}

// A reading that stays the same while the model accelerates it is dead. If all
// stay the same, the motor is the likelier cause.
static inline void WatchReadings(const Machine* machine,
                                 const WatchdogParameters* p,
                                 controller_state* s, const Instant* now,
                                 real time, const real* a) {
  int frozen = 0;
  for (int i = 0; i < machine->joints; ++i) {
    const real size =
        MATH(fabs)(a[i]) /
        (machine->q_unit[i] * machine->frequency * machine->frequency);
    if (size > p->stiction[i]) s->watchdog.frozen[i] += time;
    if (now->q[i] != s->watchdog.q[i]) s->watchdog.frozen[i] = 0;
    frozen += s->watchdog.frozen[i] > 0;
  }
  for (int i = 0; i < machine->joints; ++i) {
    if (s->watchdog.frozen[i] <= 3) continue;
    if (frozen == machine->joints) Trip(s, kDeadMotor, 0);
    Trip(s, kDeadSensor, i);
  }
}

// The rate at which evidence for a suspect grows, from its residual and the
// model's.
static inline real Support(int cause, real least, int races, Residual own,
                           Residual model) {
  // A reversed sign can drive a joint to its top speed, where the misfit is
  // constant. Elsewhere a constant misfit may be a push.
  if ((cause == kReversedMotor || cause == kReversedEncoder) && races &&
      model.whole > 3 * least && model.whole > 2 * model.changing)
    return Clamp(1 - 2 * own.whole / model.whole, -1, 1);
  if (model.changing < least) return R(-0.3);
  const real ratio = own.changing / model.changing;
  // The model is in doubt if it explains less than a third of the motion.
  if (cause == kMisfit) return ratio < R(1.5) ? R(0.15) : R(-0.15);
  // A hand that holds the motor back looks like a dead one for a while.
  if (cause == kDeadMotor) return Clamp(R(0.3) - ratio, -1, 1);
  return Clamp(1 - 2 * ratio, -1, 1);
}

// `gained` is the change of the measured speeds in `seconds`.
static inline void WeighSuspects(const Machine* machine,
                                 const WatchdogParameters* p,
                                 const FrictionParameters* friction,
                                 controller_state* s, Instant* now,
                                 real seconds, const real* gained) {
  const real time = seconds * machine->frequency;
  Model* model = &now->model;  // It is borrowed, which spares the stack.
  real expected[kN], a[kN];
  Residual misfit = {0, 0};
  for (int i = 0; i < kN; ++i) expected[i] = 0;
  int races = 0;
  for (int i = 0; i < machine->joints; ++i)
    races |= p->driven[i] && MATH(fabs)(now->v[i]) >
                                 2 * machine->q_unit[i] * machine->frequency;
  now->has_model = 0;
  for (int h = 0; h < p->suspects; ++h) {
    const int cause = p->cause[h];
    for (int i = 0; i < machine->joints; ++i)
      a[i] = cause == kMisfit ? 0 : expected[i];
    if (cause != kMisfit &&
        !Expect(machine, p, friction, s, now->host, h, model, a) && h == 0)
      return;
    const Residual residual =
        Unexplained(machine, seconds, gained, a, s->watchdog.filter[h]);
    if (h == 0) {
      for (int i = 0; i < machine->joints; ++i) expected[i] = a[i];
      WatchReadings(machine, p, s, now, time, a);
      misfit = residual;
      continue;
    }
    const real support =
        Support(cause, p->least_misfit, races, residual, misfit);
    s->watchdog.evidence[h] =
        Clamp(s->watchdog.evidence[h] + time * support, 0, 4);
    if (s->watchdog.evidence[h] > 3) Trip(s, cause, p->part[h]);
  }
}

static inline void CountAttempts(const Machine* machine, controller_state* s,
                                 real seconds) {
  s->watchdog.held =
      s->mode == kHolding ? s->watchdog.held + seconds * machine->frequency : 0;
  if (s->watchdog.held > 15) s->watchdog.attempts = 0;
  if (s->mode == kSwinging && s->watchdog.mode != kSwinging &&
      ++s->watchdog.attempts > kMostAttempts)
    Trip(s, kGaveUp, 0);
  s->watchdog.mode = s->mode;
}

// Takes in a sample, `seconds` after the last.
static inline void Watch(const Machine* machine, const WatchdogParameters* p,
                         const FrictionParameters* friction,
                         controller_state* s, Instant* now, real seconds) {
  const int n = machine->joints;
  // A pendulum that hangs still with its zero at the wrong end looks balanced,
  // so a machine that starts at its target is nudged.
  s->watchdog.nudging =
      s->watchdog.started
          ? Clamp(s->watchdog.nudging - seconds * machine->frequency, 0, 1)
      : Distance(machine, now, machine->target) < R(0.05) ? R(0.5)
                                                          : 0;
  s->watchdog.started = 1;
  CountAttempts(machine, s, seconds);
  if (s->watchdog.readings > 0 && seconds <= R(1e-12)) return;
  real gained[kN];
  for (int i = 0; i < n && s->watchdog.readings > 0; ++i) {
    const real speed = (now->q[i] - s->watchdog.q[i]) / seconds;
    gained[i] = s->watchdog.readings > 1 ? speed - s->watchdog.speed[i] : 0;
    s->watchdog.speed[i] = speed;
  }
  if (s->watchdog.readings > 1) {
    WeighSuspects(machine, p, friction, s, now,
                  (seconds + s->watchdog.seconds) / 2, gained);
  } else {
    for (int h = 0; h < p->suspects; ++h) {
      for (int i = 0; i < 3 * n; ++i) s->watchdog.filter[h][i] = 0;
    }
    ++s->watchdog.readings;
  }
  s->watchdog.seconds = seconds;
  for (int i = 0; i < n; ++i) {
    s->watchdog.q[i] = now->q[i];
    s->watchdog.v[i] = now->v[i];
  }
}

// Follows the effort as it reaches the machine, half a step behind the command.
static inline void NoteEffort(const Machine* machine,
                              const WatchdogParameters* p, controller_state* s,
                              real seconds, const real* effort) {
  const real share = seconds / (R(1.5) * seconds + p->lateness + R(1e-12));
  for (int i = 0; i < machine->inputs; ++i) {
    real* arrived = &s->watchdog.effort[i];
    *arrived = s->watchdog.readings > 1
                   ? *arrived + share * (effort[i] - *arrived)
                   : effort[i];
  }
}
