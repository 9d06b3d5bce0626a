system: {plugin: vtol}
constants: {r: 0.5}
drawing:
  scene: /dev/null
  joints: {spin: r * (a - b), tilt: sin(c)}
actuators:
  drives: {u: {type: dc, resistance: 8, torque_constant: 0.04}, w: position}
controller:
  law: lqr
  parameters: {}
  assume: {delay: 0.01, position_noise: 0.001, coulomb_friction: [0.1, 0, 0]}
  standby: 0.3
  watchdog: true
  zeroing: true
plant:
  drives: {u: {resistance: 9}}
  joints: {a: {damping: 0.1}}
  constants: {r: 0.6}
sensors: {wrap: [0, null, -pi], imu: {height: 0.05, gyro_bias: 0.01}}
