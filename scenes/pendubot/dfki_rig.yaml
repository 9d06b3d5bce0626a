# The pendubot of the DFKI Underactuated Robotics Lab as a rig: 500 Hz, 6 N m, 14-bit encoders alone, and
# the friction of their model 1.0 (github.com/dfki-ric-underactuated-lab/double_pendulum, BSD-3-Clause).
# No input can cancel the elbow's friction, so it sways round the top; see docs/rig.md.
system:
  plugin: pendubot
  parameters: {m1: 0.52346, m2: 0.625568, l1: 0.2, l2: 0.3, r1: 0.2, r2: 0.255693, i1: 0.01095, i2: 0.00997}
controller:
  target: [0, 0]
  weights: {state: [100, 1, 0, 0], input: [0.3]}  # stiff, for a small sway
  swing_up: {effort: 8, smoothness: 8, speed: 6}
  friction: true
initial: {q: [pi, 0]}
simulation: {duration: 35, control_period: 0.002}
plant: {viscous_friction: 0.001, coulomb_friction: [0.16, 0.12]}
actuators: {limit: [6]}
sensors: {velocity: estimated, position_resolution: 2 * pi / 2^14}
expect: {swing_up_time: 3}
