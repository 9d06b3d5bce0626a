# A cart-pole whose design is tuned for the largest safe level set of Hd. `kinshape check` gives its volume.
# The machine and the box are those of Li and others, 2025
# (github.com/Verified-Intelligence/Two-Stage_Neural_Controller_Training).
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
# `tune` found these numbers, in two rounds from `solver: {plugin: wide}` and no gains.
solver:
  plugin: wide
  a: [2.46903]
  b: [-30.4474]
  schur: 12.6061
  parameters: {damping_power: 16.1837, inertia_power: -0.100618, softness: 0.1664, steepness: 0.828951}
controller: {kp: [0.0566087], kv: [1.5666]}
region: {q: [3.6, 2.4], v: [12, 12]}
# Volume alone would give a law that takes minutes to come back. So this far start must settle too.
initial: {q: [-3, -0.4], v: [-9, 0.2]}
simulation: {duration: 30, settling_band: 0.01, integrator: adaptive}
tune: {maximize: region_volume, subject_to: {decay_rate: 0.5, settling_time: 25}, evaluations: 3000}
expect: {settling_time: 25, time_saturated: 0}
