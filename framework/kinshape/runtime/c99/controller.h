// The run-time controller, in C99 that also compiles as C++ and needs no heap.
// The library compiles this text with exact callbacks, and `kinshape export`
// ships it with tables.

// One for each machine. The members before `angles` may be read; the rest is
// private, and nothing in it may be changed.
typedef struct controller_state {  // NOLINT
  int mode;
  controller_real velocity[CONTROLLER_JOINTS];  // As measured or estimated.
  controller_real force[CONTROLLER_JOINTS];  // As integral action estimates it.
  int fault;       // Why the watchdog has stopped the controller, or zero.
  int fault_part;  // The index of the input or the joint that it suspects.
  // Where the machine should be now.
  controller_real target[CONTROLLER_JOINTS];
  int idle;  // It waits for the machine to hang still, or to be held upright.
  controller_real lean_rate, gyro_bias;  // With a gyroscope, in rad/s.
  struct {
    int started;
    controller_real q[CONTROLLER_JOINTS], turns[CONTROLLER_JOINTS];
  } angles;
  struct {
    int valid, input_known;
    controller_real q[CONTROLLER_JOINTS], v[CONTROLLER_JOINTS];
    controller_real force[CONTROLLER_JOINTS], damping[CONTROLLER_JOINTS];
    controller_real inertia[CONTROLLER_JOINTS * CONTROLLER_JOINTS];
  } prediction;
  struct {
    controller_real lead[CONTROLLER_JOINTS];  // Estimated less measured q.
    controller_real bias[CONTROLLER_JOINTS];  // Unexplained acceleration.
  } estimator;
  struct {
    controller_real q[CONTROLLER_JOINTS], u[CONTROLLER_INPUTS];  // At rest.
    controller_real offset[CONTROLLER_INPUTS];
  } integral;
  struct {
    int started, rest, has_jump, replanning, attempting, failures;
    controller_real clock, clock_carry, waited, far_for;  // In this mode.
    controller_real turns[CONTROLLER_JOINTS];
    controller_real u[CONTROLLER_INPUTS], demand[CONTROLLER_INPUTS];
    controller_real jump[CONTROLLER_INPUTS];
  } swing_up;
  struct {
    int started, next, design, move;
    controller_real clock, clock_carry, begun;
  } schedule;
  struct {
    int active, joined, moving;
    controller_real goal[CONTROLLER_JOINTS];
    controller_real q[CONTROLLER_JOINTS], v[CONTROLLER_JOINTS];  // The gap.
    controller_real place[CONTROLLER_JOINTS];  // By which a swing-up is moved.
  } reference;
  struct {
    int started, moving;
    controller_real q[CONTROLLER_INPUTS], v[CONTROLLER_INPUTS],
        a[CONTROLLER_INPUTS];
    controller_real effort[CONTROLLER_INPUTS], u[CONTROLLER_INPUTS],
        setpoint[CONTROLLER_INPUTS];
    // What a command is counted from: the first setpoint if the drive
    // integrates, and else the turns that the first reading was taken less.
    controller_real origin[CONTROLLER_INPUTS];
  } drives;
  struct {
    int started, readings, mode, attempts;
    controller_real nudging, held, seconds, evidence, pushed, quiet;
    controller_real command[CONTROLLER_INPUTS], size[CONTROLLER_INPUTS];
    controller_real lacking[CONTROLLER_INPUTS];
    controller_real q[CONTROLLER_JOINTS], v[CONTROLLER_JOINTS];
    controller_real speed[CONTROLLER_JOINTS], frozen[CONTROLLER_JOINTS];
    controller_real load[CONTROLLER_JOINTS], push[CONTROLLER_JOINTS];
    controller_real measured[CONTROLLER_JOINTS], step[CONTROLLER_JOINTS];
    controller_real acceleration[CONTROLLER_JOINTS][2];
    struct {
      controller_real score, remainder[CONTROLLER_JOINTS][2];
      controller_real range[CONTROLLER_INPUTS][2][2];
    } suspect[CONTROLLER_SUSPECTS];
  } watchdog;
  struct {
    int started, bypassed;  // A test of the other stages bypasses this one.
    controller_real still_for, running_for, zero[CONTROLLER_JOINTS];
    controller_real least[CONTROLLER_JOINTS], most[CONTROLLER_JOINTS];
  } start_up;
  struct {
    int started;
    controller_real age, lean, speed, travel;
  } imu;
  controller_real excitation[CONTROLLER_INPUTS];  // It is added to the law.
} controller_state;                               // NOLINT

// clang-format off
#include "kinshape/runtime/c99/common.h"
#include "kinshape/runtime/c99/angles.h"
#include "kinshape/runtime/c99/imu.h"
#include "kinshape/runtime/c99/start_up.h"
#include "kinshape/runtime/c99/friction.h"
#include "kinshape/runtime/c99/braking.h"
#include "kinshape/runtime/c99/prediction.h"
#include "kinshape/runtime/c99/estimator.h"
#include "kinshape/runtime/c99/integral.h"
#include "kinshape/runtime/c99/calming.h"
#include "kinshape/runtime/c99/tracking.h"
#include "kinshape/runtime/c99/righting.h"
#include "kinshape/runtime/c99/swing_up.h"
#include "kinshape/runtime/c99/schedule.h"
#include "kinshape/runtime/c99/reference.h"
#include "kinshape/runtime/c99/drives.h"
#include "kinshape/runtime/c99/sharing.h"
#include "kinshape/runtime/c99/dead_zone.h"
#include "kinshape/runtime/c99/residual.h"
#include "kinshape/runtime/c99/suspects.h"
#include "kinshape/runtime/c99/watchdog.h"
// clang-format on

// Each stage has a struct, its list of parameters, and words for a header.
// The live target has no words, since it does nothing until a target is set.
#define STAGES(STAGE)                                                         \
  STAGE(AngleParameters, angles, ANGLE_PARAMETERS, "unwrapping of angles")    \
  STAGE(SwingUpParameters, swing_up, SWING_UP_PARAMETERS, "a swing-up")       \
  STAGE(ScheduleParameters, schedule, SCHEDULE_PARAMETERS,                    \
        "a schedule or a path")                                               \
  STAGE(LiveTargetParameters, live_target, LIVE_TARGET_PARAMETERS, "")        \
  STAGE(IntegralParameters, integral, INTEGRAL_PARAMETERS, "integral action") \
  STAGE(EstimatorParameters, estimator, ESTIMATOR_PARAMETERS,                 \
        "estimated velocities")                                               \
  STAGE(FrictionParameters, friction, FRICTION_PARAMETERS,                    \
        "compensation of friction")                                           \
  STAGE(DriveParameters, drives, DRIVE_PARAMETERS,                            \
        "references for its drives")                                          \
  STAGE(SharingParameters, sharing, SHARING_PARAMETERS,                       \
        "sharing among the motors")                                           \
  STAGE(DeadZoneParameters, dead_zone, DEAD_ZONE_PARAMETERS,                  \
        "compensation of a dead zone")                                        \
  STAGE(WatchdogParameters, watchdog, WATCHDOG_PARAMETERS, "a watchdog")      \
  STAGE(StartUpParameters, start_up, START_UP_PARAMETERS,                     \
        "a wait for its start")                                               \
  STAGE(ImuParameters, imu, IMU_PARAMETERS, "a filter for the lean")
#define STAGE_FIELD(type, name, list, words) type name;
typedef struct {  // NOLINT
  Machine machine;
  STAGES(STAGE_FIELD)
} Parameters;

// Makes the callbacks serve this design of the schedule, and returns it.
CALLBACK const Parameters* UseDesign(Host* host, int design);

// The host defines IS_ON(p, stage) as p->stage.on. In an exported file that is
// a constant, so that the compiler drops each stage that is off.

enum { kOk = 0, kBadMeasurement = 1, kOutsideDomain = 2, kFault = 3 };

// Whether a step depends on those before it, and so must be told the time.
static inline int HasMemory(const Parameters* p) {
  return IS_ON(p, angles) || IS_ON(p, swing_up) || IS_ON(p, integral) ||
         IS_ON(p, estimator) || IS_ON(p, drives) || IS_ON(p, watchdog) ||
         IS_ON(p, schedule) || IS_ON(p, start_up);
}

// The size of a command.
static inline int MotorsOf(const Parameters* p) {
  return IS_ON(p, sharing) ? p->sharing.motors : p->machine.inputs;
}

// Starts again as from rest, but keeps the turns and the estimated force.
static inline void ForgetMotion(const Parameters* p, controller_state* s) {
  s->swing_up.started = s->swing_up.replanning = s->prediction.valid = 0;
  s->drives.moving = s->watchdog.readings = 0;
  for (int i = 0; i < p->machine.joints; ++i)
    s->velocity[i] = s->estimator.lead[i] = s->estimator.bias[i] = 0;
}

// Forgets all but what is known of the sensors.
static inline void Restart(const Parameters* p, controller_state* s) {
  ForgetMotion(p, s);
  ResetSchedule(s);
  ResetReference(&p->machine, s);
  ResetIntegral(&p->machine, s);
  ResetDrives(&p->machine, &p->drives, s);
  ResetWatchdog(&p->machine, s);
  s->angles.started = s->swing_up.attempting = s->swing_up.failures = 0;
  s->mode = kHolding;
  for (int i = 0; i < p->machine.inputs; ++i) s->excitation[i] = 0;
}

static inline void Reset(const Parameters* p, controller_state* s) {
  Restart(p, s);
  ResetStartUp(&p->machine, &p->start_up, s);
  s->imu.started = 0;
  s->lean_rate = s->gyro_bias = 0;
}

// In single precision, a wheel that keeps turning would lose the digits of its
// angle. So whole turns are taken off it, and off what remembers it.
static inline void DropTurns(const Parameters* p, controller_state* s, int i,
                             real* angle) {
  if (sizeof(real) >= 8 || !p->angles.spins[i] ||
      MATH(fabs)(*angle) < 16 * TURN)
    return;
  const real turns = s->angles.turns[i] + NearestTurns(*angle);
  const real dropped = turns - s->angles.turns[i];
  s->angles.turns[i] = turns;
  s->angles.q[i] = *angle -= dropped;
  if (s->prediction.valid) s->prediction.q[i] -= dropped;
  if (s->watchdog.readings > 0) s->watchdog.q[i] -= dropped;
}

// Checks the measurements, and puts them into `now`.
static inline int Measure(const Parameters* p, controller_state* s,
                          real seconds, int advances, const real* q,
                          const real* v, Instant* now) {
  const int n = p->machine.joints;
  // Beyond the first bound a reading has no fraction of a turn left. The second
  // is for a position that does not matter, and keeps its square finite.
  const real_bits wild = MagnitudeBits(sizeof(real) < 8 ? R(1e6) : R(1e8));
  const real_bits vast = MagnitudeBits(R(1e15));
  int usable = AllBelow(n, v, wild);
  for (int i = 0; i < n; ++i)
    usable &= AllBelow(1, q + i, p->machine.speed_only[i] ? vast : wild);
  if (!usable)
    return AllFinite(n, q) && AllFinite(n, v) ? kOutsideDomain
                                              : kBadMeasurement;
  for (int i = 0; i < n; ++i) {
    now->q[i] = HasMemory(p) ? Unwrap(&p->angles, s, i, seconds, advances, q[i])
                             : q[i] - CenterTurns(&p->angles, i, q[i]);
    if (HasMemory(p) && advances) DropTurns(p, s, i, &now->q[i]);
  }
  if (advances) s->angles.started = 1;
  now->v = v;
  now->has_model = now->outside_model = now->law_acts = 0;
  return kOk;
}

static inline void Observe(const Parameters* p, controller_state* s,
                           Instant* now, real seconds) {
  if (IS_ON(p, estimator))
    EstimateVelocity(&p->machine, &p->estimator, s, seconds, now->q);
  if (IsGlitch(&p->machine, s, now->v)) {
    ForgetMotion(p, s);
  } else if (IS_ON(p, integral) && s->prediction.input_known) {
    EstimateForce(&p->machine, &p->integral, s, seconds, now->v);
    UpdateSteadyState(&p->machine, &p->integral, s, now->host);
  }
}

#include "kinshape/runtime/c99/steering.h"

// Adds what a real machine needs, and clips. Returns 0 if `u` cannot be used.
static inline int Compensate(const Parameters* p, const controller_state* s,
                             Instant* now, real* u) {
  const Machine* machine = &p->machine;
  for (int i = 0; IS_ON(p, integral) && i < machine->inputs; ++i)
    u[i] += s->integral.offset[i];
  if (IS_ON(p, watchdog) && s->watchdog.nudging > 0) {
    for (int i = 0; i < machine->inputs; ++i) {
      u[i] += p->watchdog.nudge[i];
      if (p->watchdog.nudge[i] != 0) now->law_acts = 0;
    }
  }
  for (int i = 0; IS_ON(p, start_up) && i < machine->inputs; ++i)
    u[i] += s->excitation[i];
  // The replanner has the friction in its model.
  if (IS_ON(p, friction) && !(IS_ON(p, swing_up) && s->swing_up.replanning))
    CompensateFriction(machine, &p->friction, now, u);
  if (IS_ON(p, swing_up) && s->mode == kCalming)
    BrakeBeforeStops(machine, p->swing_up.braking, &p->friction, now, u);
  if (now->outside_model || !AllFinite(machine->inputs, u)) return 0;
  for (int i = 0; i < machine->inputs; ++i)
    u[i] = Clamp(u[i], machine->lowest_u[i], machine->highest_u[i]);
  return 1;
}

static inline void Idle(const Parameters* p, controller_state* s, real* u) {
  for (int i = 0; i < MotorsOf(p); ++i) u[i] = 0;
  if (IS_ON(p, drives)) StopDrives(&p->machine, &p->drives, s, u);
}

// Turns `effort` into the input, and leaves in it what the limits allow.
static inline void Command(const Parameters* p, controller_state* s,
                           Instant* now, real seconds, real* effort, real* u) {
  real asked[kM];
  for (int i = 0; i < p->machine.inputs; ++i) u[i] = asked[i] = effort[i];
  if (IS_ON(p, drives))
    CommandDrives(&p->machine, &p->drives, &p->friction, s, now, seconds,
                  effort, u);
  if (IS_ON(p, sharing)) Share(p->machine.inputs, &p->sharing, effort, u);
  if (IS_ON(p, watchdog)) {
    NoteCommand(&p->machine, &p->watchdog, &p->drives, s, seconds,
                IS_ON(p, sharing) ? effort : u);
    NoteLimits(&p->machine, s, asked, effort);
  }
  if (IS_ON(p, dead_zone)) SkipDeadZone(MotorsOf(p), &p->dead_zone, u);
}

// Returns the design that is to act.
static inline const Parameters* FollowSchedule(const Parameters* p,
                                               controller_state* s, Host* host,
                                               real seconds) {
  const int earlier = s->schedule.design;
  AdvanceSchedule(&p->machine, &p->schedule, s, host, seconds);
  p = UseDesign(host, s->schedule.design);
  if (s->schedule.design == earlier) return p;
  s->mode = kHolding;
  s->swing_up.started = s->swing_up.replanning = s->swing_up.rest = 0;
  for (int i = 0; i < p->machine.joints; ++i)
    s->integral.q[i] = p->machine.target[i];
  for (int i = 0; i < p->machine.inputs; ++i)
    s->integral.u[i] = p->machine.holding_input[i];
  return p;
}

// Sets a live target, which ends a schedule or a path. Returns kOk or the
// reason.
static inline int SetTarget(const Parameters* p, controller_state* s,
                            Host* host, const real* q) {
  if (IS_ON(p, schedule)) p = UseDesign(host, s->schedule.design);
  if (!AllBelow(p->machine.joints, q, MagnitudeBits(R(1e6))))
    return kBadMeasurement;
  const int code =
      SetGoal(&p->machine, &p->live_target, s, PresentMove(p, s, host), q);
  if (code == kOk) s->schedule.next = p->schedule.legs;
  return code;
}

// A balancer that has fallen starts afresh. Wrong wiring fells it within a
// second, which is too soon for the watchdog, so the cause of such a fall is
// named here. A later fall is a knock, or a hand that lays it down.
static inline void NoteFall(const Parameters* p, controller_state* s) {
  if (IS_ON(p, watchdog) && s->fault == kNoFault && s->watchdog.evidence > 0 &&
      s->start_up.running_for < 1)
    NameCause(&p->machine, &p->watchdog, s);
  const int fault = s->fault, part = s->fault_part;
  Restart(p, s);
  if (fault == kMisfit) return;
  s->fault = fault;
  s->fault_part = part;
}

// Puts the readings less their zeros into `zeroed`. Returns kOk unless they are
// not finite.
static inline int StartUp(const Parameters* p, controller_state* s,
                          real seconds, const real* q, real* zeroed) {
  const int ran = !s->idle;
  for (int i = 0; i < p->machine.joints; ++i) zeroed[i] = q[i];
  if (!AllFinite(p->machine.joints, q)) return kBadMeasurement;
  AwaitStart(&p->machine, &p->start_up, s, seconds, q);
  if (ran && s->idle) NoteFall(p, s);
  // Setting it up again is as deliberate as a reset.
  if (!ran && !s->idle) s->fault = s->fault_part = 0;
  s->start_up.running_for = ran ? s->start_up.running_for + seconds : 0;
  for (int i = 0; i < p->machine.joints; ++i) zeroed[i] -= s->start_up.zero[i];
  return kOk;
}

// One step, `seconds` after the last. Returns kOk, or else a code with the
// input that leaves the motors idle.
static inline int Step(const Parameters* p, controller_state* s, Instant* now,
                       real seconds, const real* q, const real* v, real* u) {
  const int timed = AllFinite(1, &seconds) && seconds >= 0;
  real zeroed[kN];
  s->reference.moving = 0;
  if (IS_ON(p, start_up) && !s->start_up.bypassed) {
    const int code = StartUp(p, s, timed ? seconds : 0, q, zeroed);
    q = zeroed;
    if (s->idle) {
      Idle(p, s, u);
      now->law_acts = 0;
      return s->fault != kNoFault ? kFault : code;
    }
  }
  if (IS_ON(p, schedule))
    p = FollowSchedule(p, s, now->host, timed ? seconds : 0);
  const Machine* machine = &p->machine;
  const int observes = IS_ON(p, integral) || IS_ON(p, estimator);
  real effort[kM];
  if (IS_ON(p, estimator)) v = s->velocity;
  int code = IS_ON(p, watchdog) && s->fault != kNoFault ? kFault
             : timed ? Measure(p, s, seconds, 1, q, v, now)
                     : kBadMeasurement;
  const int measured = code == kOk;
  if (measured) {
    // The observers divide by the time, so they skip a step that took none.
    if (observes && s->prediction.valid && seconds > R(1e-12))
      Observe(p, s, now, seconds);
    for (int i = 0; i < machine->joints; ++i) s->velocity[i] = v[i];
    if (IS_ON(p, watchdog))
      Watch(machine, &p->watchdog, &p->drives, s, now, seconds);
    if (IS_ON(p, watchdog) && s->fault != kNoFault) {
      code = kFault;
    } else if (!AdvanceAndSteer(p, s, now, seconds, effort) ||
               !Compensate(p, s, now, effort)) {
      code = kOutsideDomain;
    }
  }
  if (code == kOk) Command(p, s, now, seconds, effort, u);
  if (code == kOk && IS_ON(p, drives) && now->outside_model)
    code = kOutsideDomain;
  if (code != kOk) {
    for (int i = 0; i < machine->inputs; ++i) effort[i] = 0;
    s->watchdog.readings = 0;
    Idle(p, s, u);
  }
  if (observes && measured) {
    // After a failure the caller may brake, so the input is then not known.
    s->prediction.input_known = code == kOk;
    Predict(machine, &p->friction, s, now, effort);
  }
  if (!measured || now->outside_model || (observes && !s->prediction.valid))
    ForgetMotion(p, s);
  return code;
}
