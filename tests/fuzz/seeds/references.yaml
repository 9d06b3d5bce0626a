definitions: {c: cos(pole), coupling: 0.1 * c}
system:
  plugin: formula
  coordinates: [cart, pole]
  free: pole
  inertia: [[1.1, coupling], [coupling, 0.1]]
  potential: 9.81 * coupling
  input_matrix: [[1], [0]]
  ranges: {cart: [-1, 2]}
  speed_limits: {cart: 3}
  limits: {input: 30}
controller:
  path: {cart: sin(t)}
  swing_up: {replan: true}
region: {q: [3, 2], v: 12}
expect: {tracking_error: 0.01}
