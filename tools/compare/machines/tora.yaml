# A sprung cart that is calmed by an eccentric rotor (Bupp, Bernstein and Coppola), in a level plane.
constants: {g: 9.81, M: 1.3608, m: 0.096, e: 0.0592, J: 0.0002175, k: 186.3}
system:
  plugin: formula
  coordinates: [cart, rotor]
  units: [m, rad]
  free: cart
  inertia: [[M + m, m*e*cos(rotor)], [m*e*cos(rotor), J + m*e^2]]
  potential: k*cart^2/2
  input_matrix: [[0], [1]]
  inputs: [torque]
  limits: {torque: 0.1}
  ranges: {cart: [-0.026, 0.026]}
simulation: {duration: 12, settling_band: 0.003, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 8
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.025, 0.025]}
    initial.q.1: {uniform: [-0.8, 0.8]}
    initial.v.0: {uniform: [-0.2, 0.2]}
    initial.v.1: {uniform: [-2, 2]}
