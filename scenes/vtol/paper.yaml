# The aircraft of Harandi and Taghirad, with their Md, Kv and start. Their printed
# Kp does not converge in the time they report (docs/method.md), so Kp = I here.
system: {plugin: vtol}
solver: {plugin: constant, md: [[1.8, 0, 0.3], [0, 1, 0], [0.3, 0, 0.1]]}
controller: {target: [0, 0, 0], kp: [1, 1], kv: [1, 0.5]}
initial: {q: [6, -5, -1]}
simulation: {duration: 40}
expect: {settling_time: 33, peak_input: [39.1, 15.6], max_unmatched_force: 1e-7, energy_balance_error: 1e-7}
