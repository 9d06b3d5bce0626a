format: 1
constants:
  A: 2
  P: 3
  c: 0.1
  g: 9.81
  k: 20
  l: 0.5
  m: 0.2
  mp: 1
system:
  plugin: formula
  parameters: {}
  coordinates: [x, y, a, b]
  free: [a, b]
  inputs: [input1, input2]
  inertia: [["mp + m", 0, "c * cos(a) * cos(b)", "-c * sin(a) * sin(b)"], [0, "mp + m", 0, "c * cos(b)"], ["c * cos(a) * cos(b)", 0, "c * l * cos(b)^2", 0], ["-c * sin(a) * sin(b)", "c * cos(b)", 0, "c * l"]]
  potential: "c * g * cos(a) * cos(b)"
  input_matrix: [[1, 0], [0, 1], [0, 0], [0, 0]]
  damping: [0, 0, 0, 0]
solver:
  plugin: given
  mc: [["1 + A", 0, "A * k * c * cos(a) * cos(b)", "-A * k * c * sin(a) * sin(b)"], [0, "1 + A", 0, "A * k * c * cos(b)"], ["A * k * c * cos(a) * cos(b)", 0, "(A * (k * c * cos(a))^2 - k * c * l) * cos(b)^2", "-A * (k * c)^2 * cos(a) * cos(b) * sin(a) * sin(b)"], ["-A * k * c * sin(a) * sin(b)", "A * k * c * cos(b)", "-A * (k * c)^2 * cos(a) * cos(b) * sin(a) * sin(b)", "A * (k * c)^2 * ((sin(a) * sin(b))^2 + cos(b)^2) - k * c * l"]]
  vd: "-k * c * g * cos(a) * cos(b) + P / 2 * ((x + k * c * sin(a) * cos(b))^2 + (y + k * c * sin(b))^2)"
  tabulate: true
controller:
  law: shaping
  target: [0, 0, 0, 0]
  kv: [0.3, 0.3]
  schedule: []
initial:
  q: [0.3, -0.2, 0.3, 0.2]
  v: [0, 0.2, 0, 0]
simulation:
  duration: 2
  timestep: 0.0005
  log_period: 0.2
  plant: model
  control_period: 0
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters: {}
  viscous_friction: [0, 0, 0, 0]
  coulomb_friction: [0, 0, 0, 0]
  friction_velocity: 0.01
actuators:
  limit: null
  lag: 0
  delay: 0
  gain: [1, 1]
sensors:
  position_noise: [0, 0, 0, 0]
  velocity_noise: [0, 0, 0, 0]
  position_resolution: [0, 0, 0, 0]
  velocity_resolution: [0, 0, 0, 0]
  seed: 0
pushes: []
expect:
  max_unmatched_force: 1e-07
  energy_balance_error: 1e-06
