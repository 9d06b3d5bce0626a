// Compensation of known friction, which is
// viscous v + coulomb tanh(v / velocity) on each joint.

#define FRICTION_PARAMETERS(ONE, MANY) \
  ONE(int, on)                         \
  MANY(real, viscous, kN)              \
  MANY(real, coulomb, kN)              \
  ONE(real, velocity)                  \
  ONE(real, share) /* Of the dry friction that is compensated. */
DECLARE_PARAMETERS(FrictionParameters, FRICTION_PARAMETERS);

// The friction of a joint divided by its speed, with `share` of the dry part.
static inline real FrictionSlope(const FrictionParameters* p, int joint,
                                 real speed, real share) {
  if (!p->on) return 0;
  const real dry = MATH(fabs)(speed) < R(1e-6) * p->velocity
                       ? 1 / p->velocity
                       : MATH(tanh)(speed / p->velocity) / speed;
  return p->viscous[joint] + share * (p->coulomb[joint] * dry);
}

// The force that accelerates the machine at the velocity `v` under `u`.
static inline void NetForce(const Machine* machine, const FrictionParameters* p,
                            const Model* model, const real* v, const real* u,
                            real* force) {
  Multiply(machine->joints, machine->inputs, model->input_matrix, u, force);
  for (int i = 0; i < machine->joints; ++i)
    force[i] -= model->resistance[i] + FrictionSlope(p, i, v[i], 1) * v[i];
}

static inline void CompensateFriction(const Machine* machine,
                                      const FrictionParameters* p, Instant* now,
                                      real* u) {
  real force[kN], added[kM];
  for (int i = 0; i < machine->joints; ++i)
    force[i] = FrictionSlope(p, i, now->v[i], p->share) * now->v[i];
  LeastSquares(machine->joints, machine->inputs,
               ModelAt(machine, now)->input_matrix, force, added);
  for (int i = 0; i < machine->inputs; ++i) u[i] += added[i];
}
