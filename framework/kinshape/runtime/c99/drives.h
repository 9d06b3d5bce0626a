// Turns efforts into the inputs of servos and steppers. A servo's effort is its
// setpoint less a multiple of its joint's position and speed. Adding the
// measured ones back would cancel the servo's own feedback, late and with
// noise. So the model's acceleration is integrated to a reference, and the
// servo follows that.

enum { kPlainMotor = 0, kTakesSetpoint = 1, kTakesRate = 2 };

#define DRIVE_PARAMETERS(ONE, MANY)                                          \
  ONE(int, on)                                                               \
  ONE(real, period)                                                          \
  MANY(uint8_t, kind, kM)                                                    \
  MANY(uint8_t, joint, kM)                                                   \
  MANY(uint8_t, other_joint, kM)                                             \
  MANY(real, other_share, kM)                                                \
  MANY(real, per_position, kM)                                               \
  MANY(real, per_speed, kM)                                                  \
  MANY(real, offset, kM)                                                     \
  /* The rate at which a soft servo's reference takes on the measured speed. \
   */                                                                        \
  MANY(real, leak, kM)                                                       \
  MANY(real, lowest_u, kM)                                                   \
  MANY(real, highest_u, kM)                                                  \
  MANY(real, lowest_setpoint, kM)                                            \
  MANY(real, highest_setpoint, kM)
DECLARE_PARAMETERS(DriveParameters, DRIVE_PARAMETERS);

// A drive's part of the joints' positions, or of their rates. The wheel of a
// balancer turns with two coordinates.
static inline real DrivePart(const DriveParameters* p, int i,
                             const real* joints) {
  return joints[p->joint[i]] + p->other_share[i] * joints[p->other_joint[i]];
}

static inline real Setpoint(const DriveParameters* p, int i, real effort,
                            real q, real v) {
  return effort + p->per_position[i] * q + p->per_speed[i] * v - p->offset[i];
}

static inline void ResetDrives(const Machine* machine, const DriveParameters* p,
                               controller_state* s) {
  s->drives.started = s->drives.moving = 0;
  for (int i = 0; i < machine->inputs; ++i) {
    s->drives.setpoint[i] = s->drives.origin[i] = s->drives.u[i] = 0;
    if (p->kind[i] == kTakesSetpoint)
      s->drives.u[i] = Setpoint(p, i, machine->holding_input[i],
                                DrivePart(p, i, machine->target), 0);
  }
}

// A position servo is on the turn that its encoder reads, if its range holds
// that turn. The law may have been given the angle on another.
static inline real Origin(const Machine* machine, const DriveParameters* p,
                          const controller_state* s, int i) {
  if (p->kind[i] == kTakesRate) return s->drives.setpoint[i];
  const int joint = p->joint[i];
  const real angle = s->angles.q[joint] + s->angles.turns[joint];
  const real turns = p->per_position[i] * s->angles.turns[joint];
  const real setpoint = s->drives.setpoint[i] + turns;
  return angle >= machine->lowest_q[joint] &&
                 angle <= machine->highest_q[joint] &&
                 setpoint >= p->lowest_u[i] && setpoint <= p->highest_u[i]
             ? turns
             : 0;
}

// The reference stays near the joint, so that a blocked joint winds nothing up.
static inline void AdvanceReference(const Machine* machine,
                                    const DriveParameters* p,
                                    controller_state* s, const Instant* now,
                                    int i, real seconds) {
  const real q = DrivePart(p, i, now->q), v = DrivePart(p, i, now->v);
  const real unit =
      machine->q_unit[p->joint[i]] +
      MATH(fabs)(p->other_share[i]) * machine->q_unit[p->other_joint[i]];
  const real speed = 2 * unit * machine->frequency;
  if (s->drives.started) {
    s->drives.setpoint[i] += (seconds - p->period) * s->drives.u[i];
  } else {
    s->drives.effort[i] = machine->holding_input[i];
    s->drives.setpoint[i] = Setpoint(p, i, s->drives.effort[i], q, v);
    s->drives.origin[i] = Origin(machine, p, s, i);
  }
  real next_q = q, next_v = v;
  if (s->drives.moving) {
    next_v = s->drives.v[i] + seconds * s->drives.a[i];
    if (p->per_position[i] != 0)
      next_q = s->drives.q[i] + seconds * (s->drives.v[i] + next_v) / 2;
    next_v += Clamp(seconds * p->leak[i], 0, 1) * (v - next_v);
  }
  s->drives.q[i] = Clamp(next_q, q - unit / 2, q + unit / 2);
  s->drives.v[i] = Clamp(next_v, v - speed, v + speed);
}

// Gives input `i`, and changes `effort` to what is left of it within the
// limits. The joint's acceleration is `a`, and grows by `mobility` with the
// effort.
static inline real DriveInput(const DriveParameters* p,
                              const controller_state* s, int i, real a,
                              real mobility, real* effort) {
  const real period = p->period;
  real lowest = p->lowest_u[i], highest = p->highest_u[i];
  // The setpoint's mean rate over the period, and its slope by the effort.
  const real per_a = p->per_speed[i] + period / 2 * p->per_position[i];
  real wanted = p->per_position[i] * s->drives.v[i] + per_a * a;
  real slope = per_a * mobility;
  if (p->kind[i] == kTakesRate) {
    wanted += (*effort - s->drives.effort[i]) / period;
    slope += 1 / period;
    lowest = Clamp((p->lowest_setpoint[i] - s->drives.setpoint[i]) / period,
                   lowest, highest);
    highest = Clamp((p->highest_setpoint[i] - s->drives.setpoint[i]) / period,
                    lowest, highest);
  } else {
    // A setpoint that is held should be right in the middle of the period.
    wanted = Setpoint(p, i, *effort, s->drives.q[i], s->drives.v[i]) +
             period / 2 * wanted + s->drives.origin[i];
    slope = 1 + period / 2 * slope;
  }
  const real u = Clamp(wanted, lowest, highest);
  *effort += (u - wanted) / slope;
  return u;
}

// A stiff servo cancels a force along its input by itself, so integral action
// could not tell the size of that part, and it would drift.
static inline void ForgetCarriedForce(int n, const real* input, real* force) {
  const real carried = Dot(n, input, force) / Dot(n, input, input);
  for (int j = 0; j < n; ++j) force[j] -= carried * input[j];
}

// On entry `u` equals `effort`.
static inline void CommandDrives(const Machine* machine,
                                 const DriveParameters* p,
                                 const FrictionParameters* friction,
                                 controller_state* s, Instant* now,
                                 real seconds, real* effort, real* u) {
  const int n = machine->joints;
  const Model* model = ModelAt(machine, now);
  real force[kN], a[kN], mobility[kN];
  NetForce(machine, friction, model, now->v, effort, force);
  for (int j = 0; j < n; ++j) force[j] += s->force[j];
  DivideByInertia(n, model, force, a);
  for (int i = 0; i < machine->inputs; ++i) {
    if (p->kind[i] == kPlainMotor) continue;
    const real asked = effort[i];
    DivideByInertia(n, model, model->input_matrix + i * n, mobility);
    AdvanceReference(machine, p, s, now, i, seconds);
    u[i] = DriveInput(p, s, i, DrivePart(p, i, a), DrivePart(p, i, mobility),
                      &effort[i]);
    for (int j = 0; j < n; ++j) a[j] += (effort[i] - asked) * mobility[j];
    if (p->per_position[i] != 0 || p->leak[i] == 0)
      ForgetCarriedForce(n, model->input_matrix + i * n, s->force);
  }
  for (int i = 0; i < machine->inputs; ++i) {
    s->drives.a[i] = DrivePart(p, i, a);
    s->drives.effort[i] = effort[i];
    s->drives.u[i] = u[i];
    s->drives.setpoint[i] += p->period * u[i];
  }
  s->drives.started = s->drives.moving = 1;
}

// Zero would throw a position servo to its origin, and keep a stepper that
// takes an acceleration at its speed. The first stays put, and the second
// brakes.
static inline void StopDrives(const Machine* machine, const DriveParameters* p,
                              controller_state* s, real* u) {
  s->drives.moving = 0;
  for (int i = 0; i < machine->inputs; ++i) {
    if (p->kind[i] == kTakesSetpoint && p->per_position[i] != 0)
      u[i] = s->drives.u[i];
    if (p->kind[i] == kTakesRate && p->per_position[i] == 0) {
      u[i] = Clamp(-s->drives.setpoint[i] / p->period, p->lowest_u[i],
                   p->highest_u[i]);
      s->drives.setpoint[i] += p->period * u[i];
    }
    s->drives.u[i] = u[i];
  }
}
