# The starts and the limit on which compare.py tunes both laws.
system: {plugin: scene}
scene: ../../scenes/cartpole/cartpole.xml
initial: {q: [0, 0.1]}
actuators: {limit: 20}
simulation: {duration: 15, timestep: 0.002}
sweep:
  seed: 1
  samples: 100
  vary:
    initial.q.0: {uniform: [-2, 2]}
    initial.q.1: {uniform: [-1.2, 1.2]}
tune: {maximize: settled_share, evaluations: 800}
