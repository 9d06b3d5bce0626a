# Only a model file and a start: the solver and all its numbers are chosen for it.
system: {plugin: scene}
scene: cartpole.xml
controller: {target: [0, 0]}
initial: {q: [0, 0.3]}
simulation: {duration: 10}
expect: {settling_time: 6, time_saturated: 0, energy_balance_error: 1e-6}
