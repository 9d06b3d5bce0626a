# The starts and the limit on which compare.py tunes both laws.
system: {plugin: scene}
scene: ../../scenes/acrobot/acrobot.xml
initial: {q: [0.02, 0]}
actuators: {limit: 20}
simulation: {duration: 15, timestep: 0.002}
sweep:
  seed: 1
  samples: 100
  vary:
    initial.q.0: {uniform: [-0.3, 0.3]}
    initial.q.1: {uniform: [-0.6, 0.6]}
tune: {maximize: settled_share, evaluations: 800}
