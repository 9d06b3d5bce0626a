format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
  base: rolling
  wheel_radius: 0.04
scene: two_wheeler.xml
solver:
  plugin: ode
  a: [1.214164, 161.8316]
  b: [-20.11163, 0]
  schur: 219.8511
  tabulate: true
controller:
  law: shaping
  target: [0, 0, 0]
  kp: [24.55273, 0.1752375]
  kv: [[0.02771264, 0.002203482], [0.002203482, 0.02771264]]
  weights:
    state: [58.56679214492108, 1, 1, 1.3039007435206476, 0.022263482355226145, 0.022263482355226145]
    input: [42.18003222357782, 42.18003222357783]
  schedule:
    - {time: 0.9, target: [0.1, 0.5, 0]}
initial:
  q: [0, 0, 0.2]
  v: [0, 0, 0]
simulation:
  duration: 2
  timestep: 0.001
  log_period: 0.2
  plant: model
  control_period: 0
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
  gain: [1, 1]
sensors:
  position_noise: [0, 0, 0]
  velocity_noise: [0, 0, 0]
  position_resolution: [0, 0, 0]
  velocity_resolution: [0, 0, 0]
  seed: 0
pushes: []
expect: {}
