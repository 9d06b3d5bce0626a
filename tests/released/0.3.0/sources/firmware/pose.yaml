# A pendubot that begins at once to move to another equilibrium.
system: {plugin: pendubot}
controller:
  law: lqr
  weights: {state: [10, 10, 1, 1], input: [1]}
  schedule: [{time: 0, target: [0.3, -0.3], duration: 3}]
simulation: {duration: 4, control_period: 0.005}
