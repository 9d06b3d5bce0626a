# Two inputs and two free joints. The crane goes to its place and ends the swing of its load.
system: {plugin: scene}
scene: gantry.xml
controller: {target: [0, 0, 0, 0]}
initial: {q: [1, -0.8, 0.25, 0.2], v: [0, 0, 0, 0.5]}
simulation: {duration: 15}
expect: {settling_time: 8, time_saturated: 0, energy_balance_error: 1e-6}
