constants: {m: 2, half: m / 2}
system:
  plugin: formula
  coordinates: [a, b, c]
  units: [m, m, rad]
  free: c
  inputs: [u, w]
  inertia: [[m, 0, "cos(c)"], [0, m, 0], ["cos(c)", 0, half]]
  potential: "9.81 * cos(c)"
  input_matrix: [[1, 0], [0, 1], [0, 0]]
  damping: [0.1, 0, 0]
solver: {plugin: wide, a: [1, 1], b: [1, 0], schur: "half + z1^2", parameters: {softness: 1}}
