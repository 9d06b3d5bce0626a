# A cart-pole on a short rail, with integral action.
system:
  plugin: formula
  coordinates: [cart, pole]
  units: [m, rad]
  free: pole
  inertia: [[1.1, 0.1 * cos(pole)], [0.1 * cos(pole), 0.1]]
  potential: 0.981 * cos(pole)
  input_matrix: [[1], [0]]
  ranges: {cart: [-2, 2]}
controller: {law: lqr, weights: {state: [10, 10, 1, 1], input: [1]}, integral: 1}
simulation: {duration: 1, control_period: 0.005}
