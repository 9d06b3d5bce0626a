format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: driven_crane.xml
solver:
  plugin: pid
  tabulate: true
  parameters:
    a: 0.001608155
    k: 0.1400288
controller:
  law: shaping
  target: [0, 0, 0, 0]
  kp: [2.731718, 2.755991]
  kv: [10.12567, 0.0002082498]
  weights:
    state: [0.6920394438453844, 0.6920394438453844, 1, 1, 0.08480011024014587, 0.08480011024014587, 0.12253652735304482, 0.12253652735304482]
    input: [0.0010781639754113145, 14.399967880267953]
  schedule: []
initial:
  q: [0.3, -0.2, 0.1, 0.05]
  v: [0, 0, 0, 0]
simulation:
  duration: 2
  timestep: 0.001
  log_period: 0.2
  plant: model
  control_period: 0.002
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters: {}
  actuators:
    bridge: {gain: 4.5, kv: 2.5}
    trolley: {gain: 250}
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
