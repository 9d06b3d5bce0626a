// How far the measured motion is from any that the model allows. The force that
// the motion needed, M a + C v + dV/dq, is compared with the range of forces
// that the commands can have given. docs/rig.md gives the method.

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

// A motor may give this share more or less than it is told to, and each term of
// the model may be wrong by the second share.
#define MOTOR_ERROR R(0.35)
#define MODEL_ERROR R(0.1)
// The seconds for which a step in a reading is remembered.
#define NOISE_TIME R(0.5)

#define WATCHDOG_PARAMETERS(ONE, MANY)                                         \
  ONE(int, on)                                                                 \
  /* The first suspect is the sound machine, and those that read its pose */   \
  /* come before those that read another. */                                   \
  ONE(int, suspects)                                                           \
  MANY(uint8_t, cause, kSuspects)                                              \
  MANY(uint8_t, part, kSuspects) /* The input or the joint at fault. */        \
  ONE(real, lateness)            /* The assumed delay and lag, in seconds. */  \
  ONE(real, smoothing)           /* The filter's time constant, in seconds. */ \
  MANY(real, viscous, kN)        /* Friction that the model leaves out. */     \
  MANY(real, least_force, kN)    /* What noise and friction may explain. */    \
  MANY(real, noise, kN)     /* The error of a reading that this allows for. */ \
  MANY(real, most_load, kN) /* The largest steady load that is learnt. */      \
  MANY(real, most_push, kN) /* The largest push that is excused. */            \
  /* Bounds on how far a motor may be from its command. */                     \
  MANY(real, least_error, kM)                                                  \
  MANY(real, most_error, kM)                                                   \
  MANY(real, lowest_effort, kM) /* Where a drive's own limit acts. */          \
  MANY(real, highest_effort, kM)                                               \
  MANY(real, stiction, kM) /* An effort that opposes the motor's motion. */    \
  MANY(real, creep, kM)    /* Below this speed it may act either way. */       \
  MANY(real, nudge, kM)
DECLARE_PARAMETERS(WatchdogParameters, WATCHDOG_PARAMETERS);

// Two lags in series, which tame the encoders' steps in a second difference.
static inline real Smooth(const WatchdogParameters* p, real seconds, real value,
                          real* lags) {
  const real share = seconds / (p->smoothing + seconds);
  lags[0] += share * (value - lags[0]);
  lags[1] += share * (lags[0] - lags[1]);
  return lags[1];
}

// Follows the command as it reaches the machine, half a step late. For a drive
// that integrates its input, the command is that integral.
static inline void NoteCommand(const Machine* machine,
                               const WatchdogParameters* p,
                               const DriveParameters* drives,
                               controller_state* s, real seconds,
                               const real* u) {
  const real share = s->watchdog.readings > 1
                         ? seconds / (R(1.5) * seconds + p->lateness + R(1e-12))
                         : 1;
  for (int i = 0; i < machine->inputs; ++i) {
    const int integrates = drives->kind[i] == kTakesRate;
    const real sent =
        (integrates ? s->drives.setpoint[i] - drives->period / 2 * u[i]
                    : u[i]) -
        s->drives.origin[i];
    s->watchdog.command[i] += share * (sent - s->watchdog.command[i]);
    // An integral keeps the error that it had at its largest.
    const real size = MATH(fabs)(s->watchdog.command[i]);
    if (!integrates || size > s->watchdog.size[i]) s->watchdog.size[i] = size;
  }
}

// The least and the largest effort that motor `i` can have given at (q, v), if
// its command reaches it multiplied by `gain`. `speed` is the motor's.
static inline void EffortRange(const WatchdogParameters* p,
                               const DriveParameters* drives,
                               const controller_state* s, int i, real gain,
                               const real* q, const real* v, real speed,
                               real* range) {
  const real error = p->least_error[i] +
                     Clamp(MOTOR_ERROR * MATH(fabs)(gain) * s->watchdog.size[i],
                           0, p->most_error[i]);
  const real effort =
      gain * s->watchdog.command[i] +
      (drives->kind[i] == kTakesRate ? s->drives.origin[i] : 0) -
      Setpoint(drives, i, 0, DrivePart(drives, i, q), DrivePart(drives, i, v));
  range[0] = Clamp(effort - error, p->lowest_effort[i], p->highest_effort[i]) -
             p->stiction[i] * Clamp(1 + speed / p->creep[i], 0, 1);
  range[1] = Clamp(effort + error, p->lowest_effort[i], p->highest_effort[i]) +
             p->stiction[i] * Clamp(1 - speed / p->creep[i], 0, 1);
}

// What one suspect leaves unexplained, after smoothing.
typedef struct {  // NOLINT
  real force[kN];
  real effort[kM];  // The part of that force which acts as a motor does.
} Misfit;

// Takes in the acceleration `measured` at the last sample, for a machine with
// the mistake of suspect `h`. `model` is that of the suspect before. Returns 0
// where the model has no value.
static inline int FindMisfit(const Machine* machine,
                             const WatchdogParameters* p,
                             const DriveParameters* drives, controller_state* s,
                             Host* host, int h, real seconds,
                             const real* measured, Model* model,
                             Misfit* misfit) {
  const int n = machine->joints, m = machine->inputs;
  const int cause = p->cause[h], part = p->part[h];
  real q[kN], v[kN], a[kN], needed[kN], weighted[kN * kM], effort[kM];
  for (int j = 0; j < n; ++j) {
    const real sign = cause == kReversedEncoder && j == part ? R(-1) : R(1);
    q[j] = sign * s->watchdog.q[j] +
           (cause == kWrongZero && j == part ? TURN / 2 : 0);
    v[j] = sign * s->watchdog.v[j];
    a[j] = sign * measured[j];
  }
  if (cause != kReversedMotor && cause != kDeadMotor &&
      !EvaluateModel(host, q, v, model))
    return 0;
  // The needed force is split into the nearest efforts and a remainder. Each
  // joint's row is weighted, so that its unit does not matter.
  Multiply(n, n, model->inertia, a, needed);
  for (int j = 0; j < n; ++j) {
    needed[j] += model->resistance[j] + p->viscous[j] * v[j];
    a[j] = needed[j] / p->least_force[j];
    for (int i = 0; i < m; ++i)
      weighted[j + i * n] = model->input_matrix[j + i * n] / p->least_force[j];
  }
  LeastSquares(n, m, weighted, a, effort);
  for (int i = 0; i < m; ++i) {
    const real gain = i != part                 ? R(1)
                      : cause == kReversedMotor ? R(-1)
                      : cause == kDeadMotor     ? R(0)
                                                : R(1);
    real range[2];
    EffortRange(p, drives, s, i, gain, q, v,
                Dot(n, model->input_matrix + i * n, v), range);
    for (int k = 0; k < 2; ++k)
      range[k] = Smooth(p, seconds, range[k] - effort[i],
                        s->watchdog.suspect[h].range[i][k]);
    misfit->effort[i] = -Clamp(0, range[0], range[1]);
  }
  Multiply(n, m, model->input_matrix, effort, a);
  Multiply(n, m, model->input_matrix, misfit->effort, misfit->force);
  for (int j = 0; j < n; ++j)
    misfit->force[j] += Smooth(p, seconds, needed[j] - a[j],
                               s->watchdog.suspect[h].remainder[j]);
  return 1;
}

// The force on each joint that a sound machine may leave unexplained.
static inline void FindAllowance(const Machine* machine,
                                 const WatchdogParameters* p,
                                 controller_state* s, real seconds,
                                 const real* measured, const Model* model,
                                 real* allowance) {
  const int n = machine->joints;
  real a[kN], noise[kN];
  for (int j = 0; j < n; ++j) {
    // A reading may be coarser than was assumed. A step h in it gives a third
    // difference of 2 h, and the filter makes that an acceleration of h / T^2.
    const real step = MATH(fabs)(measured[j] - s->watchdog.measured[j]) *
                      seconds * seconds / 2;
    real* largest = &s->watchdog.step[j];
    *largest *= NOISE_TIME / (NOISE_TIME + seconds);
    if (step > *largest) *largest = step;
    s->watchdog.measured[j] = measured[j];
    noise[j] = Clamp(*largest - p->noise[j], 0, *largest) /
               (p->smoothing * p->smoothing);
    a[j] = Smooth(p, seconds, measured[j], s->watchdog.acceleration[j]);
  }
  for (int j = 0; j < n; ++j) {
    allowance[j] =
        p->least_force[j] +
        MODEL_ERROR * (MATH(fabs)(model->gravity[j]) +
                       MATH(fabs)(model->resistance[j] - model->gravity[j]) +
                       MATH(fabs)(p->viscous[j] * s->watchdog.v[j]));
    for (int k = 0; k < n; ++k)
      allowance[j] += MATH(fabs)(model->inertia[j + k * n]) *
                      (MODEL_ERROR * MATH(fabs)(a[k]) + noise[k]);
  }
}

// The normalised residual of joint `j`, which is above one where the model does
// not explain the motion. Any part of the force `outside` may be acting.
static inline real JointResidual(const Misfit* misfit, const real* outside,
                                 const real* allowance, int j) {
  const real force = misfit->force[j];
  const real explained = outside[j] < 0 ? Clamp(force, outside[j], 0)
                                        : Clamp(force, 0, outside[j]);
  return MATH(fabs)(force - explained) / allowance[j];
}

static inline real Residual(const Machine* machine, const Misfit* misfit,
                            const real* outside, const real* allowance) {
  real largest = 0;
  for (int j = 0; j < machine->joints; ++j) {
    const real residual = JointResidual(misfit, outside, allowance, j);
    if (residual > largest) largest = residual;
  }
  return largest;
}
