format: 1
system:
  plugin: vtol
  parameters:
    epsilon: 0.3
    gravity: 9.81
solver:
  plugin: wide
  md: [[0.4901923, 0, 0.5230152], [0, 0.8146133, 0], [0.5230152, 0, 0.8855473]]
  tabulate: true
  parameters:
    damping_power: 0
    inertia_power: 0
    softness: 0
    steepness: 0
controller:
  law: shaping
  target: [0, 0, 0]
  kp: [15.06215, 12.04253]
  kv: [4.419231, 6.143264]
  weights:
    state: [1, 1, 1, 0.10193679918450868, 0.10193679918450868, 0.10193679918450868]
    input: [0.01039111102798285, 0.01132631102050131]
  schedule: []
  path:
    x: "sin(2 * pi * t / 8)"
    y: "0.5 * (1 - cos(2 * pi * t / 8))"
initial:
  q: [0, 0, 0]
  v: [0, 0, 0]
simulation:
  duration: 4
  timestep: 0.001
  log_period: 0.4
  plant: model
  control_period: 0.004
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters: {}
  viscous_friction: [0, 0, 0]
  coulomb_friction: [0, 0, 0]
  friction_velocity: 0.01
actuators:
  limit: null
  lag: 0.01
  delay: 0.004
  gain: [1, 1]
sensors:
  position_noise: [0, 0, 0]
  velocity_noise: [0, 0, 0]
  position_resolution: [0, 0, 0]
  velocity_resolution: [0, 0, 0]
  seed: 0
pushes: []
expect:
  tracking_error: 0.5
