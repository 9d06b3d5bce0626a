# The crane of Harandi and Taghirad: b = 0, and s a free function of the first
# integrals z. The paper gives no numbers, so these are ours.
system: {plugin: spidercrane}
solver: {plugin: pfaffian, a: [1, 1], b: [0, 0], schur: 10 * (1 + 0.5 * (z1^2 + z2^2))}
controller: {target: [0, 0, 0], kp: [3, 3], kv: [2, 2]}
initial: {q: [-0.7, -0.5, 0.3]}
simulation: {duration: 20}
expect: {settling_time: 10, final_error: 1e-4, max_unmatched_force: 1e-7, energy_balance_error: 1e-7}
