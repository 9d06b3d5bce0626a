# A crane with a trolley and a hoist.
constants: {g: 9.81, M: 6.5, m: 1}
system:
  plugin: formula
  coordinates: [trolley, cable, swing]
  units: [m, m, rad]
  free: swing
  inertia: [[M + m, m*sin(swing), m*cable*cos(swing)], [m*sin(swing), m, 0], [m*cable*cos(swing), 0, m*cable^2]]
  potential: -m*g*cable*cos(swing)
  input_matrix: [[1, 0], [0, 1], [0, 0]]
  inputs: [drive, hoist]
  limits: {drive: 30, hoist: [-25, 0]}
  ranges: {trolley: [-2, 2], cable: [0.15, 1.6]}
controller: {target: [0, 0.8, 0]}
simulation: {duration: 15, settling_band: 0.02, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 10
  samples: 100
  vary:
    initial.q.0: {uniform: [-1.7, 1.7]}
    initial.q.1: {uniform: [0.3, 1.3]}
    initial.q.2: {uniform: [-0.5, 0.5]}
    initial.v.0: {uniform: [-1, 1]}
    initial.v.1: {uniform: [-0.3, 0.3]}
    initial.v.2: {uniform: [-1, 1]}
