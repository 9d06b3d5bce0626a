format: 1
system:
  plugin: scene
  parameters:
    mass_scale: 1
    tip_mass_scale: 1
  bodies:
    load: {mass: 3.5, com: [0, 0, -1.1], inertia: [0.02, 0.02, 0.01]}
  joints:
    bridge: {damping: 1, armature: 0.5}
  actuators:
    trolley: {gear: 1.5}
scene: crane.xml
solver:
  plugin: potential
  tabulate: true
controller:
  law: shaping
  target: [0, 0, 0, 0]
  kp: [58.46748, 25.50348]
  kv: [32.57451, 8.046097]
  weights:
    state: [0.8186953621991686, 0.8186953621991686, 1, 1, 0.09223423662993147, 0.09223423662993147, 0.11266002091690502, 0.11266002091690502]
    input: [4.381936921981968e-05, 0.0004298970609878906]
  schedule: []
initial:
  q: [0.5, -0.4, 0.1, 0.1]
  v: [0, 0, 0, 0]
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
  scene: long_crane.xml
  bodies:
    trolley: {mass: 3.3}
    load: {com: [0.01, 0, -1.25], inertia: [0.03, 0.03, 0.02]}
  joints:
    swing_x: {damping: 0.1, armature: 0.01}
    trolley: {friction: 0.2}
  actuators:
    trolley: {gear: 1.4}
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
