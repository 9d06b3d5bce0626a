// A balancer's lean from a gyroscope and an accelerometer. The gyroscope's rate
// is integrated. If the lean is off by e, the accelerometer seems to show a
// horizontal acceleration of g e that the wheels do not confirm. An observer
// corrects the speed, the lean and the gyroscope's bias from that difference.
// So real accelerations do not disturb the lean, and no mass has to be known.

#define IMU_PARAMETERS(ONE, MANY)     \
  ONE(int, on)                        \
  ONE(real, radius) /* Of a wheel. */ \
  ONE(real, height) /* Of the sensor above the axle. */
DECLARE_PARAMETERS(ImuParameters, IMU_PARAMETERS);

// `imu` has the rate of the lean, and the accelerometer's readings along the
// body's forward and upward axes. `travel` is that of the wheels against the
// body. For a reading that is not finite, or absurd, the result is so too.
static inline real EstimateLean(const ImuParameters* p, controller_state* s,
                                real seconds, const real* imu, real travel) {
  const real sum = imu[0] + imu[1] + imu[2] + travel + seconds;
  if (!AllFinite(1, &sum) || !AllBelow(3, imu, MagnitudeBits(R(1e4))))
    return sum;
  if (!s->imu.started) {
    s->imu.started = 1;
    s->imu.lean = MATH(atan2)(-imu[1], imu[2]);
    s->imu.speed = s->imu.age = s->gyro_bias = seconds = 0;
    s->imu.travel = travel;
  }
  // The error has three poles at minus this rate, in rad/s. A robot that lies
  // idle after it is switched on learns its bias faster, for this many seconds.
  const real gravity = R(9.81), learning_time = 2;
  const real rate = s->idle && s->imu.age < learning_time ? 5 : 1;
  if (s->imu.age < learning_time) s->imu.age += seconds;
  const real turned = seconds * (s->lean_rate + imu[0] - s->gyro_bias) / 2;
  const real lean = s->imu.lean + turned;
  const real gained =
      seconds * (imu[1] * MATH(cos)(lean) + imu[2] * MATH(sin)(lean));
  const real excess = seconds * (s->imu.speed + gained / 2) -
                      (travel - s->imu.travel) -
                      (p->radius + p->height * MATH(cos)(lean)) * turned;
  s->imu.travel = travel;
  s->imu.speed += gained - 3 * rate * excess;
  s->imu.lean = lean - NearestTurns(lean) - 3 * rate * rate / gravity * excess;
  s->gyro_bias += rate * rate * rate / gravity * excess;
  s->lean_rate = imu[0] - s->gyro_bias;
  return s->imu.lean;
}
