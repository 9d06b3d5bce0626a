# Two rods, upright, with a motor at the elbow.
constants: {g: 9.81, m1: 1, l1: 1, m2: 1, l2: 2, c1: m1*l1^2/3 + m2*l1^2, c2: m2*l2^2/3, c3: m2*l1*l2/2, c4: m1*l1/2 + m2*l1, c5: m2*l2/2}
system:
  plugin: formula
  coordinates: [shoulder, elbow]
  free: shoulder
  inertia: [[c1 + c2 + 2*c3*cos(elbow), c2 + c3*cos(elbow)], [c2 + c3*cos(elbow), c2]]
  potential: g*(c4*cos(shoulder) + c5*cos(shoulder + elbow))
  input_matrix: [[0], [1]]
  inputs: [torque]
  limits: {torque: 20}
simulation: {duration: 12, settling_band: 0.02, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 5
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.15, 0.15]}
    initial.q.1: {uniform: [-0.3, 0.3]}
    initial.v.0: {uniform: [-0.15, 0.15]}
    initial.v.1: {uniform: [-0.3, 0.3]}
