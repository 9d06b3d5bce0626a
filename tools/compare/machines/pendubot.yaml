# Two rods, upright, with a motor at the shoulder.
constants: {g: 9.81, m1: 2, l1: 0.5, m2: 1, l2: 0.75, c1: m1*l1^2/3 + m2*l1^2, c2: m2*l2^2/3, c3: m2*l1*l2/2, c4: m1*l1/2 + m2*l1, c5: m2*l2/2}
system:
  plugin: formula
  coordinates: [shoulder, elbow]
  free: elbow
  inertia: [[c1 + c2 + 2*c3*cos(elbow), c2 + c3*cos(elbow)], [c2 + c3*cos(elbow), c2]]
  potential: g*(c4*cos(shoulder) + c5*cos(shoulder + elbow))
  input_matrix: [[1], [0]]
  inputs: [torque]
  limits: {torque: 20}
simulation: {duration: 8, settling_band: 0.02, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 4
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.7, 0.7]}
    initial.q.1: {uniform: [-0.6, 0.6]}
    initial.v.0: {uniform: [-0.7, 0.7]}
    initial.v.1: {uniform: [-0.7, 0.7]}
