// Motors that are not independent share the net forces that the other stages
// ask for. Those stages count the net forces as their inputs.

#define SHARING_PARAMETERS(ONE, MANY)                                       \
  ONE(int, on)                                                              \
  ONE(int, motors)                                                          \
  /* While none is at a limit, the motors get center + shares * forces. */  \
  MANY(real, center, kM)                                                    \
  MANY(real, shares, kM* kM)                                                \
  MANY(real, net_forces, kM* kM)                                            \
  /* The same in orthonormal rows, in which a lack of force is measured. */ \
  MANY(real, directions, kM* kM)                                            \
  MANY(real, lowest, kM)                                                    \
  MANY(real, highest, kM)
DECLARE_PARAMETERS(SharingParameters, SHARING_PARAMETERS);

// Gives the motors' inputs, and leaves in `forces` what they add up to. What a
// motor at its limit lacks is handed to the others, by coordinate descent on a
// least-squares problem with bounds.
static inline void Share(int count, const SharingParameters* p, real* forces,
                         real* motors) {
  const int sweeps = 40;
  real lack[kM];
  int saturated = 0;
  Multiply(p->motors, count, p->shares, forces, motors);
  for (int i = 0; i < count; ++i) lack[i] = 0;
  for (int j = 0; j < p->motors; ++j) {
    const real wanted = motors[j] + p->center[j];
    motors[j] = Clamp(wanted, p->lowest[j], p->highest[j]);
    saturated |= motors[j] != wanted;
    for (int i = 0; i < count; ++i)
      lack[i] += p->directions[i + count * j] * (wanted - motors[j]);
  }
  if (!saturated) return;
  for (int step = 0; step < sweeps * p->motors; ++step) {
    const int j = step % p->motors;
    const real* direction = &p->directions[count * j];
    const real size = Dot(count, direction, direction);
    const real before = motors[j];
    if (size > 0)
      motors[j] = Clamp(before + Dot(count, direction, lack) / size,
                        p->lowest[j], p->highest[j]);
    for (int i = 0; i < count; ++i)
      lack[i] -= direction[i] * (motors[j] - before);
  }
  Multiply(count, p->motors, p->net_forces, motors, forces);
}
