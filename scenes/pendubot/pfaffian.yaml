# The same pendubot by the general solver, which also lets s vary along the section.
system: {plugin: pendubot}
solver: {plugin: pfaffian, a: [1], b: [-5], schur: 20 * (1 + 0.2 * z1^2)}
controller: {target: [0, 0], kp: [600], kv: [14]}
initial: {q: [0.4, 0]}
simulation: {duration: 20}
expect: {settling_time: 10, final_error: 1e-4, max_unmatched_force: 1e-7, energy_balance_error: 1e-7}
