format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
  base: free
scene: quadrotor.xml
solver:
  tabulate: true
controller:
  law: lqr
  target: [0, 0, 1, 0, 0, 0]
  weights:
    state: [0.25, 0.25, 0.25, 1, 1, 1, 0.050968399592254354, 0.050968399592254354, 0.050968399592254354, 0.20387359836901742, 0.20387359836901742, 0.20387359836901742]
    input: [0.4438069179565166, 0.4438069179565163, 0.4438069179565169, 0.44380691795651656]
  schedule: []
initial:
  q: [0.5, -0.3, 0.8, 0.4, 0.2, 0.3]
  v: [0, 0, 0, 0, 0, 0]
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
  viscous_friction: [0, 0, 0, 0, 0, 0]
  coulomb_friction: [0, 0, 0, 0, 0, 0]
  friction_velocity: 0.01
actuators:
  limit: null
  lag: 0
  delay: 0
  gain: [1, 1, 1, 1]
sensors:
  position_noise: [0, 0, 0, 0, 0, 0]
  velocity_noise: [0, 0, 0, 0, 0, 0]
  position_resolution: [0, 0, 0, 0, 0, 0]
  velocity_resolution: [0, 0, 0, 0, 0, 0]
  seed: 0
pushes: []
expect: {}
