# From hanging, with nothing but the model. Push it over in `view`, and it gets up again.
system: {plugin: pendubot}
controller: {target: [0, 0], swing_up: true}
initial: {q: [pi, 0]}
simulation: {duration: 30}
actuators: {limit: [100]}
expect: {settling_time: 30}
# For `sweep`: from anywhere.
sweep:
  samples: 500
  vary:
    initial.q.0: {uniform: [-pi, pi]}
    initial.q.1: {uniform: [-pi, pi]}
    initial.v.0: {uniform: [-3, 3]}
    initial.v.1: {uniform: [-3, 3]}
