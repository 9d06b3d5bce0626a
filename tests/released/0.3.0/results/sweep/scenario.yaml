format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: cart.xml
solver:
  plugin: pid
  tabulate: true
  parameters:
    a: 1
    k: -30
controller:
  law: shaping
  target: [0, 0]
  kp: [6.022187]
  kv: [0.2987901]
  weights:
    state: [3.5156250000000013, 1, 0.1911314984709538, 0.05436629289840462]
    input: [0.005969758579810613]
  schedule: []
initial:
  q: [0, 0.1]
  v: [0, 0]
simulation:
  duration: 15
  timestep: 0.002
  log_period: 0.01
  plant: model
  control_period: 0.004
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
sweep:
  samples: 2
  vary:
    actuators.gain: {values: [0.3, 1]}
    plant.bodies.pole.mass: {draws: [0.27, 0.33]}
