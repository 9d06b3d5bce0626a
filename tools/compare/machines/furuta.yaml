# A desk-top rotary pendulum.
constants: {g: 9.81, m: 0.024, r: 0.085, l: 0.0645, Ja: 5.7e-5 + m*r^2, Jp: 4*m*l^2/3}
system:
  plugin: formula
  coordinates: [arm, rod]
  free: rod
  inertia: [[Ja + Jp*sin(rod)^2, m*r*l*cos(rod)], [m*r*l*cos(rod), Jp]]
  potential: m*g*l*cos(rod)
  input_matrix: [[1], [0]]
  inputs: [torque]
  limits: {torque: 0.05}
simulation: {duration: 5, settling_band: 0.03, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 3
  samples: 100
  vary:
    initial.q.0: {uniform: [-1.5, 1.5]}
    initial.q.1: {uniform: [-0.7, 0.7]}
    initial.v.0: {uniform: [-3, 3]}
    initial.v.1: {uniform: [-3, 3]}
