# The starts and the limit on which compare.py tunes both laws.
system: {plugin: scene}
scene: ../../scenes/furuta/furuta.xml
initial: {q: [0, 0.1]}
actuators: {limit: 1}
simulation: {duration: 20, integrator: adaptive, tolerance: 1e-7, log_period: 0.05}
sweep:
  seed: 1
  samples: 100
  vary:
    initial.q.0: {uniform: [-1.5, 1.5]}
    initial.q.1: {uniform: [-1.2, 1.2]}
tune: {maximize: settled_share, evaluations: 800}
