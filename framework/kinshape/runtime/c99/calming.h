// Brings a fallen machine to a rest equilibrium. A spring and a damper on the
// driven joints only remove energy, but they may hardly feel a swing of the
// whole machine, as at an acrobot's elbow. So the inputs also move in time with
// that swing, once or twice a period, as a child on a swing does.

#define CALMING_PARAMETERS(ONE, MANY)                                         \
  MANY(real, pose, kN)                                                        \
  MANY(real, holding_input, kM)                                               \
  MANY(real, holding_force, kN)                                               \
  ONE(real, floor)          /* V at the pose. */                              \
  ONE(real, climb)          /* The height of the target, as an energy. */     \
  MANY(real, free_part, kN) /* Takes a force to its undriven part. */         \
  MANY(real, gain, kM * 2 * kN)                                               \
  MANY(real, fades, 2) /* The squared swings under which the rhythms fade. */ \
  MANY(real, rhythms, kM* kRhythms)
DECLARE_PARAMETERS(CalmingParameters, CALMING_PARAMETERS);

// The potential energy above the rest equilibrium, less the holding input's
// work.
static inline real Height(const Machine* machine, const CalmingParameters* p,
                          Instant* now) {
  real offset[kN];
  Subtract(machine, now->q, p->pose, offset);
  return ModelAt(machine, now)->potential - p->floor -
         Dot(machine->joints, p->holding_force, offset);
}

// The undriven momentum and force, in natural units. In a swing they are a
// quarter of a period apart.
static inline void MeasureSwing(const Machine* machine,
                                const CalmingParameters* p, Instant* now,
                                real* momentum, real* force) {
  const int n = machine->joints;
  const Model* model = ModelAt(machine, now);
  real momenta[kN];
  Multiply(n, n, model->inertia, now->v, momenta);
  *momentum = machine->frequency * Dot(n, p->free_part, momenta);
  *force = Dot(n, p->free_part, model->gravity);
}

static inline void Calm(const Machine* machine, const CalmingParameters* p,
                        Instant* now, real* u) {
  const int n = machine->joints;
  real stretch[kN], momentum, force;
  Subtract(machine, now->q, p->pose, stretch);
  // The spring lets go towards half a turn, so that its force never jumps.
  for (int i = 0; i < n; ++i) {
    const real most = 4 * (TURN / 2 - MATH(fabs)(stretch[i]));
    if (machine->endless[i]) stretch[i] = Clamp(stretch[i], -most, most);
  }
  MeasureSwing(machine, p, now, &momentum, &force);
  const real swing = momentum * momentum + force * force;
  const real once = 1 / MATH(sqrt)(swing + p->fades[0]);
  const real twice = 1 / (swing + p->fades[1]);
  const real beats[kRhythms] = {
      once * momentum, once * force, 2 * twice * momentum * force,
      twice * (momentum * momentum - force * force), twice * swing};
  for (int i = 0; i < machine->inputs; ++i) {
    const real* size = p->rhythms + i * kRhythms;
    const real at_once = Dot(2, size, beats);
    const real at_twice = size[2] * beats[2] + Dot(2, size + 3, beats + 3);
    u[i] = p->holding_input[i] -
           Feedback(n, p->gain + i * 2 * n, stretch, now->v) +
           (at_once + at_twice);
  }
}
