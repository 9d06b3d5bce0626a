# A pendulum balanced by a flywheel, whose angle must return too.
constants: {g: 9.81, Jp: 0.012, Jw: 0.0006, ml: 0.075}
system:
  plugin: formula
  coordinates: [rod, wheel]
  free: rod
  inertia: [[Jp + Jw, Jw], [Jw, Jw]]
  potential: ml*g*cos(rod)
  input_matrix: [[0], [1]]
  inputs: [torque]
  limits: {torque: 0.2}
simulation: {duration: 8, settling_band: 0.05, plant: model, integrator: adaptive, tolerance: 1e-6}
sweep:
  seed: 6
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.25, 0.25]}
    initial.q.1: {uniform: [-6, 6]}
    initial.v.0: {uniform: [-0.6, 0.6]}
    initial.v.1: {uniform: [-20, 20]}
