format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
  base:
    point: [0, 0, -0.1]
    axis: [0, 1, 0]
scene: cube.xml
solver:
  plugin: constant
  a: [1000]
  b: [-1064.576336166493]
  schur: 78.29917133526538
  tabulate: true
controller:
  law: shaping
  target: [0, 0]
  speed_only: [wheel]
  kp: [0]
  kv: [0.01900324210226475]
  weights:
    state: [1, 1, 0.013280908693753134, 0.013280908693753134]
    input: [49995.04981060306]
  schedule: []
initial:
  q: [0.1, 0]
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
