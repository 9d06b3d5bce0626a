# From hanging, with nothing but the model. Push it over in `view`, and it gets up again.
system: {plugin: scene}
scene: furuta.xml
controller: {target: [0, 0], swing_up: true}
initial: {q: [0, pi]}
simulation: {duration: 30}
expect: {settling_time: 30}
# For `sweep`: from anywhere.
sweep:
  samples: 500
  vary:
    initial.q.0: {uniform: [-pi, pi]}
    initial.q.1: {uniform: [-pi, pi]}
    initial.v.0: {uniform: [-3, 3]}
    initial.v.1: {uniform: [-3, 3]}
