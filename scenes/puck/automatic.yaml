# Two inputs balance two free joints. The solver and all its numbers are chosen for the model.
system: {plugin: scene}
scene: puck.xml
controller: {target: [0, 0, 0, 0]}
initial: {q: [0.3, -0.2, 0.25, 0.15], v: [0, 0.2, 0, 0]}
simulation: {duration: 10}
expect: {settling_time: 6, time_saturated: 0, energy_balance_error: 1e-6}
