# The factor and the gains are designed. The bounds hold for any that are valid.
system: {plugin: two_bobs}
solver: {plugin: scaled_solver}
initial: {q: [0.3, 0.2, -0.1]}
simulation: {duration: 5}
expect: {max_unmatched_force: 1e-7, energy_balance_error: 1e-5}
