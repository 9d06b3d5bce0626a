# The hand turns until the disk on its rim is balanced. The solver and all its numbers are chosen for the model.
system: {plugin: disk_on_disk}
controller: {target: [0, 0]}
initial: {q: [0, 0.25]}
simulation: {duration: 6}
expect: {settling_time: 3, energy_balance_error: 1e-6}
