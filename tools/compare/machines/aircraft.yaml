# A planar aircraft whose rolling moment also pushes it sideways.
constants: {g: 9.81, m: 4, J: 0.0475, r: 0.25}
system:
  plugin: formula
  coordinates: [x, y, roll]
  units: [m, m, rad]
  free: roll
  inertia: [m, m, J]
  potential: m*g*y
  input_matrix: [[-sin(roll), cos(roll)], [cos(roll), sin(roll)], [0, r]]
  inputs: [thrust, side]
  limits: {thrust: [0, 70], side: 5}
simulation: {duration: 10, settling_band: 0.05, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 9
  samples: 100
  vary:
    initial.q.0: {uniform: [-2, 2]}
    initial.q.1: {uniform: [-2, 2]}
    initial.q.2: {uniform: [-0.6, 0.6]}
    initial.v.0: {uniform: [-1.5, 1.5]}
    initial.v.1: {uniform: [-1.5, 1.5]}
    initial.v.2: {uniform: [-1.5, 1.5]}
