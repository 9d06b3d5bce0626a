# A desk-top cart-pole on a long rail.
constants: {g: 9.81, M: 0.44, m: 0.14, l: 0.215, J: 0}
system:
  plugin: formula
  coordinates: [cart, pole]
  units: [m, rad]
  free: pole
  inertia: [[M + m, m*l*cos(pole)], [m*l*cos(pole), J + m*l^2]]
  potential: m*g*l*cos(pole)
  input_matrix: [[1], [0]]
  inputs: [force]
  limits: {force: 10}
simulation: {duration: 8, settling_band: 0.02, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 1
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.8, 0.8]}
    initial.q.1: {uniform: [-0.9, 0.9]}
    initial.v.0: {uniform: [-0.8, 0.8]}
    initial.v.1: {uniform: [-2, 2]}
