format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
scene: cart.xml
solver:
  plugin: wide
  a: [0.1]
  b: [-2.0284773017226003]
  schur: 37.83343311420705
  tabulate: true
  parameters:
    damping_power: 0
    inertia_power: 0
    softness: 0
    steepness: 0
controller:
  law: shaping
  target: [0, 0]
  kp: [2.7523401219963]
  kv: [185.97943636538537]
  weights:
    state: [3.5156250000000013, 1, 0.1911314984709538, 0.05436629289840462]
    input: [0.005969758579810613]
  schedule:
    - {time: 0.5, target: [0.3, 0]}
    - {time: 1.7, target: [-0.1, 0]}
initial:
  q: [0, 0.1]
  v: [0, 0]
simulation:
  duration: 3
  timestep: 0.001
  log_period: 0.3
  plant: mujoco
  control_period: 0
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
    cart: {type: force}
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
