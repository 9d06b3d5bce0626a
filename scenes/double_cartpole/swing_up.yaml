# From hanging, with nothing but the model. No shaping law is known for this machine, so the LQR holds it.
system: {plugin: scene}
scene: double_cartpole.xml
controller: {target: [0, 0, 0], swing_up: true}
initial: {q: [0, pi, 0]}
simulation: {duration: 30}
expect: {settling_time: 30}
# For `sweep`: from anywhere.
sweep:
  samples: 500
  vary:
    initial.q.0: {uniform: [-2, 2]}
    initial.q.1: {uniform: [-pi, pi]}
    initial.q.2: {uniform: [-pi, pi]}
    initial.v.0: {uniform: [-3, 3]}
    initial.v.1: {uniform: [-3, 3]}
    initial.v.2: {uniform: [-3, 3]}
