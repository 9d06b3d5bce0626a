# The pendubot of the DFKI Underactuated Robotics Lab: their design C.1, model 1.1, at 500 Hz and 6 N m
# (github.com/dfki-ric-underactuated-lab/double_pendulum, BSD-3-Clause).
# Their test of robustness has wrong models, noise and delay. A soft law suits it, and ignoring the measured speeds.
system:
  plugin: pendubot
  parameters: {m1: 0.5234602302, m2: 0.6255677234, l1: 0.2, l2: 0.3, r1: 0.2, r2: 0.2556930544,
               i1: 0.0109487904, i2: 0.0099708947}
controller:
  target: [0, 0]
  weights: {state: [1, 10, 0, 0], input: [1]}
  swing_up: {effort: 8, smoothness: 8, speed: 6}
initial: {q: [pi, 0]}
simulation: {duration: 10, timestep: 0.002, control_period: 0.002}
actuators: {limit: [6]}
sensors: {velocity: estimated}
expect: {swing_up_time: 3, settling_time: 4}
