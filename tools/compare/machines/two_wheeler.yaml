# A planar balancing robot, with damping in its motor and on its lean.
constants: {g: 9.81, m: 1.2, w: 0.15, r: 0.045, l: 0.09, a: (m + 1.5*w)*r^2, b: m*r*l, c: 0.006 + m*l^2}
system:
  plugin: formula
  coordinates: [wheel, lean]
  free: lean
  inertia: [[a, a + b*cos(lean)], [a + b*cos(lean), a + c + 2*b*cos(lean)]]
  potential: m*g*l*cos(lean)
  input_matrix: [[1], [0]]
  damping: [0.004, 0.002]
  inputs: [torque]
  limits: {torque: 0.5}
simulation: {duration: 8, settling_band: 0.1, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 11
  samples: 100
  vary:
    initial.q.0: {uniform: [-15, 15]}
    initial.q.1: {uniform: [-0.9, 0.9]}
    initial.v.0: {uniform: [-10, 10]}
    initial.v.1: {uniform: [-2, 2]}
