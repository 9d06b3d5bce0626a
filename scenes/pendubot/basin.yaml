# From which starts at rest does the paper's pendubot recover? For `sweep`, then `report`.
system: {plugin: pendubot}
solver: {plugin: ode, a: [1], b: [-5], schur: 20}
controller: {target: [0, 0], kp: [600], kv: [14]}
initial: {q: [0.4, 0]}
simulation: {duration: 20, integrator: adaptive}
expect: {settling_time: 20}
sweep:
  vary:
    initial.q.0: {linspace: [-1.5, 1.5, 31]}
    initial.q.1: {linspace: [-1.5, 1.5, 31]}
