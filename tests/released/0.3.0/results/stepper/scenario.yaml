format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: stepper.xml
solver:
  plugin: wide
  a: [1]
  b: [-15.95117059413646]
  schur: 104.52336121536813
  tabulate: true
  parameters:
    damping_power: 0
    inertia_power: 0
    softness: 0
    steepness: 0
controller:
  law: shaping
  target: [0, 0]
  kp: [4.712925837944049]
  kv: [206339.09449560684]
  weights:
    state: [3.5156250000000013, 1, 0.1911314984709538, 0.05436629289840462]
    input: [3.880576270571421e-06]
  schedule: []
  dead_zone: [180]
initial:
  q: [0.1, 0.1]
  v: [0, 0]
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
  viscous_friction: [0, 0]
  coulomb_friction: [0, 0]
  friction_velocity: 0.01
actuators:
  drives:
    cart: {type: velocity, bandwidth: 300, max_force: 2, max_speed: 1, steps: 40000}
  limit: null
  lag: 0
  delay: 0
  gain: [1]
  dead_zone: [200]
sensors:
  position_noise: [0, 0]
  velocity_noise: [0, 0]
  position_resolution: [0, 0]
  velocity_resolution: [0, 0]
  seed: 0
pushes: []
expect: {}
