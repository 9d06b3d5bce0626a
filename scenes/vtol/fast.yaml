# Harandi and Taghirad's Md and start, with gains that settle three times sooner.
system: {plugin: vtol}
solver: {plugin: constant, md: [[1.8, 0, 0.3], [0, 1, 0], [0.3, 0, 0.1]]}
controller: {target: [0, 0, 0], kp: [0.5, 1], kv: [3, 0.15]}
initial: {q: [6, -5, -1]}
simulation: {duration: 15}
expect: {settling_time: 10, max_unmatched_force: 1e-7, energy_balance_error: 1e-7}
