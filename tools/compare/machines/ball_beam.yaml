# A solid ball on a beam of 1 m.
constants: {g: 9.81, m: 0.11, J: 0.02}
system:
  plugin: formula
  coordinates: [ball, beam]
  units: [m, rad]
  free: ball
  inertia: [[1.4*m, 0], [0, J + m*ball^2]]
  potential: m*g*ball*sin(beam)
  input_matrix: [[0], [1]]
  inputs: [torque]
  limits: {torque: 0.8}
  ranges: {ball: [-0.5, 0.5], beam: [-0.7, 0.7]}
simulation: {duration: 8, settling_band: 0.01, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 7
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.45, 0.45]}
    initial.q.1: {uniform: [-0.35, 0.35]}
    initial.v.0: {uniform: [-0.7, 0.7]}
    initial.v.1: {uniform: [-0.6, 0.6]}
