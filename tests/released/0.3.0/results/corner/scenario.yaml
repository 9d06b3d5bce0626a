format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
  base:
    point: [0, 0, -0.105]
scene: corner.xml
solver:
  tabulate: true
controller:
  law: lqr
  target: [0, 0, 0, 0]
  speed_only: [side, front]
  weights:
    state: [1, 1, 1, 1, 0.013119643598746946, 0.013119643598746946, 0.013119643598746946, 0.013119643598746946]
    input: [4878.827895638937, 4878.827895638937]
  discrete: false
  schedule: []
initial:
  q: [0.05, -0.08, 0, 0]
  v: [0, 0, 0, 0]
simulation:
  duration: 1
  timestep: 0.001
  log_period: 0.1
  plant: model
  control_period: 0.002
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
expect: {}
