format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
  base: fixed
scene: rotary.xml
solver:
  plugin: wide
  a: [1000]
  b: [-5018.0254102068875]
  schur: 23044.41977285778
  tabulate: true
  parameters:
    damping_power: 0
    inertia_power: 0
    softness: 0
    steepness: 0
controller:
  law: shaping
  target: [0, 0]
  kp: [0.017226784626684314]
  kv: [2513.8761738348007]
  weights:
    state: [1, 1, 0.009465559924275809, 0.009465559924275809]
    input: [0.008151960461281174]
  schedule: []
  dead_zone: [0.2]
  watchdog: true
initial:
  q: [-0.1, 0.15]
  v: [0, 0]
simulation:
  duration: 1
  timestep: 0.001
  log_period: 0.1
  plant: mujoco
  control_period: 0.004
  jitter: 0.001
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
  settling_band: [0.2, 0.05]
plant:
  parameters: {}
  drives:
    volts: {resistance: 8.4}
  viscous_friction: [0, 0]
  coulomb_friction: [0, 0]
  friction_velocity: 0.01
actuators:
  drives:
    volts: {type: dc, back_emf: 0.021, efficiency: 0.9, gear: 2, max_current: 0.5, max_voltage: 4.2, resistance: 8, rotor_inertia: 5e-06, torque_constant: 0.02}
  limit: null
  lag: 0
  delay: 0
  gain: [0.95]
  dead_zone: [0.2]
sensors:
  position_noise: [0, 0]
  velocity_noise: [0, 0]
  position_resolution: [0, 0]
  velocity_resolution: [0, 0]
  position_offset: [0.01, 0.002]
  position_gain: [1, 1.02]
  seed: 0
  wrap: [0, -3.141592653589793]
pushes: []
expect: {}
