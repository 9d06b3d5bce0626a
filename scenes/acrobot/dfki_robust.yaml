# The acrobot of the DFKI Underactuated Robotics Lab: their design C.1, model 1.1, at 500 Hz and 6 N m
# (github.com/dfki-ric-underactuated-lab/double_pendulum, BSD-3-Clause).
# Their test of robustness has wrong models, noise and delay. A soft law suits it, and ignoring the measured speeds.
system: {plugin: scene}
scene: dfki.xml
controller:
  target: [0, 0]
  weights: {state: [1, 1, 0, 0], input: [1]}
  swing_up: {effort: 1.3, smoothness: 1, speed: 3}
initial: {q: [pi, 0]}
simulation: {duration: 10, timestep: 0.002, control_period: 0.002}
actuators: {limit: [6]}
sensors: {velocity: estimated}
expect: {swing_up_time: 3, settling_time: 4}
