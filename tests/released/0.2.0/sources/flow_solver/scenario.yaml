system: {plugin: pendubot}
solver: {plugin: flow_solver, a: [1], b: [-5], schur: 20}
controller: {kp: [600], kv: [14]}
initial: {q: [0.4, 0]}
expect: {settling_time: 10, max_unmatched_force: 1e-5, energy_balance_error: 1e-5}
