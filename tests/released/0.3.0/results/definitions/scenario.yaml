format: 1
constants:
  M: 1
  g: 9.81
  l: 1
  m: 0.1
definitions:
  height: "l * cos(pole)"
  coupling: "m * height"
system:
  plugin: formula
  parameters: {}
  coordinates: [cart, pole]
  units: [m, rad]
  free: pole
  inputs: [force]
  inertia: [["M + m", coupling], [coupling, "m * l^2"]]
  potential: "g * coupling"
  input_matrix: [[1], [0]]
  damping: [0, 0]
  ranges:
    cart: [-2, 3]
  limits:
    force: [-5, 5]
solver:
  plugin: wide
  a: [1]
  b: [-12.472794294544986]
  schur: 18.865455956214173
  tabulate: true
  parameters:
    damping_power: 0
    inertia_power: 0
    softness: 0
    steepness: 0
controller:
  law: shaping
  target: [0, 0]
  kp: [0.050465085780589024]
  kv: [7.366794675343792]
  weights:
    state: [10, 1, 1.0193679918450869, 0.10193679918450868]
    input: [85.17304121297418]
  schedule: []
initial:
  q: [0.2, 0.15]
  v: [0, 0.3]
simulation:
  duration: 2
  timestep: 0.001
  log_period: 0.2
  plant: model
  control_period: 0
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters: {}
  constants:
    l: 1.05
    m: 0.12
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
region:
  q: [2, 1]
  v: [4, 4]
expect: {}
tune:
  maximize: region_volume
  subject_to:
    decay_rate: 0.3
  evaluations: 20
