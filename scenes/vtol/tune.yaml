# For `tune`: settle sooner than the paper's design, with no larger inputs.
system: {plugin: vtol}
solver: {plugin: constant, md: [[1.8, 0, 0.3], [0, 1, 0], [0.3, 0, 0.1]]}
controller: {target: [0, 0, 0], kp: [1, 1], kv: [1, 0.5]}
initial: {q: [6, -5, -1]}
simulation: {duration: 40}
expect: {settling_time: 33}
tune:
  minimize: settling_time
  subject_to: {peak_input: [39.1, 15.6]}
