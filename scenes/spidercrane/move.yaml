# The paper's crane carries its load across in 3 s, and back as fast as its cables allow.
# Each move is planned, so the load arrives without a swing.
system: {plugin: spidercrane}
solver: {plugin: pfaffian, a: [1, 1], b: [0, 0], schur: 10 * (1 + 0.5 * (z1^2 + z2^2))}
controller:
  target: [-0.7, -0.5, 0]
  kp: [3, 3]
  kv: [2, 2]
  schedule:
    - {time: 0.5, target: [0.7, 0, 0], duration: 3}
    - {time: 4.5, target: [-0.7, -0.5, 0], duration: fastest}
simulation: {duration: 8}
expect: {peak_error: 0.001}
