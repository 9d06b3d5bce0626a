format: 1
system:
  plugin: spidercrane
  parameters:
    gravity: 9.81
    left_pylon_x: -2
    length: 0.5
    load_mass: 1
    pylon_height: 1.5
    right_pylon_x: 2
    ring_mass: 0.5
solver:
  plugin: pfaffian
  a: [1, 1]
  b: [0, 0]
  schur: "10 * (1 + 0.5 * (z1^2 + z2^2))"
  tabulate: true
controller:
  law: shaping
  target: [0, 0, 0]
  kp: [3, 3]
  kv: [2, 2]
  schedule:
    - {time: 1.5, target: [0.2, 0, 0]}
  integral: 0.677
initial:
  q: [-0.7, -0.5, 0.3]
  v: [0, 0, 0]
simulation:
  duration: 2.5
  timestep: 0.001
  log_period: 0.25
  plant: mujoco
  control_period: 0
  integrator: rk4
  tolerance: 1e-09
  joint_limits: true
  contacts: true
plant:
  parameters:
    load_mass: 1.2
  viscous_friction: [0, 0, 0]
  coulomb_friction: [0, 0, 0]
  friction_velocity: 0.01
actuators:
  limit: null
  lag: 0
  delay: 0
sensors:
  position_noise: [0, 0, 0]
  velocity_noise: [0, 0, 0]
  position_resolution: [0, 0, 0]
  velocity_resolution: [0, 0, 0]
  seed: 0
pushes: []
expect: {}
