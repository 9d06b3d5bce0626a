# The cart-pole of safe_region.yaml, whose runs must now stay inside the box too, as those of Li and
# others (2025) do. `kinshape check` proves its safe level, and gives the volume under it.
constants: {M: 1, m: 0.1, l: 1, g: 9.81}
system:
  plugin: formula
  coordinates: [cart, pole]
  units: [m, rad]
  free: pole
  inertia: [[M + m, m * l * cos(pole)], [m * l * cos(pole), m * l^2]]
  potential: m * g * l * cos(pole)
  input_matrix: [[1], [0]]
  inputs: [force]
  limits: {force: 30}
  ranges: {cart: 3.6, pole: 2.4}
  speed_limits: {cart: 12, pole: 12}
# `tune` found these numbers, from `solver: {plugin: wide}` and no gains.
solver:
  plugin: wide
  a: [0.269077]
  b: [-4.85478]
  schur: 12.4042
  parameters: {damping_power: 12.748, inertia_power: 0.560485, softness: 0.203225, steepness: 0.664763}
controller: {kp: [0.590355], kv: [9.35914]}
region: {q: [3.6, 2.4], v: [12, 12]}
initial: {q: [-1, -0.3], v: [0, 0]}
simulation: {duration: 30, settling_band: 0.01, integrator: adaptive}
tune: {maximize: region_volume, subject_to: {decay_rate: 0.5, settling_time: 25}, evaluations: 3000}
expect: {settling_time: 25, time_saturated: 0}
