format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: two_poles.xml
solver:
  tabulate: true
controller:
  law: lqr
  fallback_from: shaping
  target: [0, 0, 0]
  weights:
    state: [2.261292328565775, 1, 1, 0.17125275657456662, 0.07573225027618774, 0.07573225027618774]
    input: [0.006307730928627906]
  schedule: []
initial:
  q: [0.1, 0.05, -0.03]
  v: [0, 0, 0]
simulation:
  duration: 2
  timestep: 0.001
  log_period: 0.2
  plant: mujoco
  control_period: 0.01
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters: {}
  viscous_friction: [0, 0, 0]
  coulomb_friction: [0, 0, 0]
  friction_velocity: 0.01
actuators:
  limit: null
  lag: 0
  delay: 0
  gain: [1]
sensors:
  position_noise: [0, 0, 0]
  velocity_noise: [0, 0, 0]
  position_resolution: [0, 0, 0]
  velocity_resolution: [0, 0, 0]
  seed: 0
pushes: []
expect: {}
