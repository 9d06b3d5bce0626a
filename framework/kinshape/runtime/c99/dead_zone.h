// Compensation of a known dead zone, in which a motor does not respond.

#define DEAD_ZONE_PARAMETERS(ONE, MANY) \
  ONE(int, on)                          \
  MANY(real, width, kM) /* To either side of zero. */
DECLARE_PARAMETERS(DeadZoneParameters, DEAD_ZONE_PARAMETERS);

// The other stages keep to limits that leave room for this.
static inline void SkipDeadZone(int motors, const DeadZoneParameters* p,
                                real* u) {
  for (int i = 0; i < motors; ++i)
    u[i] += u[i] > 0 ? p->width[i] : u[i] < 0 ? -p->width[i] : 0;
}
