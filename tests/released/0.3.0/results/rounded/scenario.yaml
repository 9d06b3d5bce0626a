format: 1
constants:
  I1: 0.1
  I2: 0.2
  P: 1
  m3: 10
system:
  plugin: formula
  parameters: {}
  coordinates: [rod, wheel]
  free: rod
  inputs: [input]
  inertia: [[I1, 0], [0, I2]]
  potential: "m3 * (cos(rod) - 1)"
  input_matrix: [[-1], [1]]
  damping: [0, 0]
solver:
  plugin: given
  md: [[2, -3.3], [-3.3, 6]]
  vd: "-0.769 * cos(rod) + P / 2 * (wheel + 1.04 * rod)^2"
  rounding: 0.011
  tabulate: true
controller:
  law: shaping
  target: [0, 0]
  kv: [10]
  schedule: []
initial:
  q: [1, 0]
  v: [0, 0]
simulation:
  duration: 1
  timestep: 0.001
  log_period: 0.1
  plant: model
  control_period: 0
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
pushes: []
expect: {}
