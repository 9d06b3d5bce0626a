format: 1
system:
  plugin: pendubot
  parameters:
    gravity: 9.81
    i1: 0.34375
    i2: 0.2
    l1: 1.5
    l2: 1.5
    m1: 1.5
    m2: 1.25
    r1: 0.75
    r2: 0.8
solver:
  plugin: wide
  a: [0.1]
  b: [-0.515182272562896]
  schur: 2.785617803700096
  tabulate: true
  parameters:
    damping_power: 0
    inertia_power: 0
    softness: 0
    steepness: 0
controller:
  law: shaping
  target: [0, 0]
  kp: [80.29465585503614]
  kv: [334.7961575944606]
  weights:
    state: [1, 1, 0.2548419979612717, 0.2548419979612717]
    input: [0.0009244760701052354]
  schedule:
    - {time: 0.8, target: [0.1, -0.1]}
    - {time: 1.9, target: [-0.05, 0.05]}
  integral: 1.51
initial:
  q: [0.05, 0]
  v: [0, 0]
simulation:
  duration: 3
  timestep: 0.001
  log_period: 0.3
  plant: mujoco
  control_period: 0.004
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters: {}
  viscous_friction: [0, 0]
  coulomb_friction: [0, 0]
  friction_velocity: 0.01
actuators:
  limit: null
  lag: 0
  delay: 0
  gain: [1]
sensors:
  position_noise: [0, 0]
  velocity_noise: [0, 0]
  position_resolution: [0, 0]
  velocity_resolution: [0, 0]
  seed: 0
  velocity: estimated
  bandwidth: 250
pushes:
  - {time: 0.2, duration: 2.8, force: [0.5, 0]}
expect: {}
