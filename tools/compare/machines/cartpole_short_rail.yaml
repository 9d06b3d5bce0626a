# A laboratory cart-pole on 0.8 m of rail.
constants: {g: 9.81, M: 1, m: 0.23, l: 0.32, J: 0.008}
system:
  plugin: formula
  coordinates: [cart, pole]
  units: [m, rad]
  free: pole
  inertia: [[M + m, m*l*cos(pole)], [m*l*cos(pole), J + m*l^2]]
  potential: m*g*l*cos(pole)
  input_matrix: [[1], [0]]
  inputs: [force]
  limits: {force: 20}
  ranges: {cart: [-0.4, 0.4]}
simulation: {duration: 8, settling_band: 0.01, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 2
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.24, 0.24]}
    initial.q.1: {uniform: [-0.33, 0.33]}
    initial.v.0: {uniform: [-0.3, 0.3]}
    initial.v.1: {uniform: [-0.6, 0.6]}
