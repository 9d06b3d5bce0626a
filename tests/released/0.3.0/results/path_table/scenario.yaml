format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: crane.xml
solver:
  plugin: potential
  tabulate: true
controller:
  law: shaping
  target: [0, 0, 0, 0]
  kp: [53.34861, 25.46958]
  kv: [32.17102, 19.20024]
  weights:
    state: [0.6920394438453844, 0.6920394438453844, 1, 1, 0.08480011024014587, 0.08480011024014587, 0.12253652735304482, 0.12253652735304482]
    input: [4.312655901645258e-05, 0.0001599996431140884]
  schedule: []
  path: route.csv
initial:
  q: [0, 0, 0, 0]
  v: [0, 0, 0, 0]
simulation:
  duration: 6
  timestep: 0.002
  log_period: 0.6
  plant: model
  control_period: 0.01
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
  lag: 0.02
  delay: 0.01
  gain: [1, 1]
sensors:
  position_noise: [0, 0, 0, 0]
  velocity_noise: [0, 0, 0, 0]
  position_resolution: [0, 0, 0, 0]
  velocity_resolution: [0, 0, 0, 0]
  seed: 0
pushes: []
expect: {}
