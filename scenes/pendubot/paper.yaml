# The pendubot of Harandi and Taghirad, with their a = 1 and b = -5.
# The domain is |elbow| < pi/2.
system: {plugin: pendubot}
solver: {plugin: ode, a: [1], b: [-5], schur: 20}
controller: {target: [0, 0], kp: [600], kv: [14]}
initial: {q: [0.4, 0]}
simulation: {duration: 20}
expect: {settling_time: 10, final_error: 1e-4, peak_input: [100], max_unmatched_force: 1e-7, energy_balance_error: 1e-7}
