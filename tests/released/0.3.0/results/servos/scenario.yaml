format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: servo_crane.xml
solver:
  plugin: pid
  tabulate: true
  parameters:
    a: 0.0005781204
    k: 0.2846801
controller:
  law: shaping
  target: [0, 0, 0, 0]
  kp: [0.8379892, 1.12447]
  kv: [2.544211e-07, 1.156983e-05]
  weights:
    state: [0.6920394438453844, 0.6920394438453844, 1, 1, 0.08480011024014587, 0.08480011024014587, 0.12253652735304482, 0.12253652735304482]
    input: [1725062.3606581034, 12959.971092241158]
  schedule: []
initial:
  q: [0.3, -0.4, 0.1, 0.05]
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
  viscous_friction: [0, 0, 0, 0]
  coulomb_friction: [0, 0, 0, 0]
  friction_velocity: 0.01
actuators:
  drives:
    bridge: {type: position, kp: 20000, kv: 800, max_force: 25}
    trolley: {type: acceleration, kv: 900, max_acceleration: 0.6, max_speed: 0.25}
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
