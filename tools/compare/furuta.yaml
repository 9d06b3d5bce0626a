# The starts and the limit on which compare.py tunes both laws.
system: {plugin: scene}
scene: ../../scenes/furuta/furuta.xml
initial: {q: [0, 0.1]}
actuators: {limit: 1}
simulation: {duration: 15, timestep: 0.002}
sweep:
  seed: 1
  samples: 100
  vary:
    initial.q.0: {uniform: [-1.5, 1.5]}
    initial.q.1: {uniform: [-1.2, 1.2]}
tune: {maximize: settled_share, evaluations: 800}
