format: 1
constants:
  P: 0.5
  a: 9.81
  b: 1
  k: 2
  m0: 0.5
system:
  plugin: formula
  parameters: {}
  coordinates: [pole, cart]
  units: [rad, m]
  free: pole
  inputs: [input]
  inertia: [[1, 0], [0, 1]]
  potential: "a * cos(pole)"
  input_matrix: [["-b * cos(pole)"], [1]]
  damping: [0, 0]
solver:
  plugin: given
  md: [["k * b^2 / 3 * cos(pole)^3", "-k * b / 2 * cos(pole)^2"], ["-k * b / 2 * cos(pole)^2", "k * cos(pole) + m0"]]
  vd: "3 * a / (k * b^2 * cos(pole)^2) + P / 2 * (cart + 3 / b * ln(1 / cos(pole) + tan(pole)) + 6 * m0 / (k * b) * tan(pole))^2"
  tabulate: true
controller:
  law: shaping
  target: [0, 0]
  kv: [5]
  schedule: []
initial:
  q: [1.2, 0]
  v: [0, 0]
simulation:
  duration: 2.5
  timestep: 0.0005
  log_period: 0.25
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
sensors:
  position_noise: [0, 0]
  velocity_noise: [0, 0]
  position_resolution: [0, 0]
  velocity_resolution: [0, 0]
  seed: 0
pushes: []
expect: {}
