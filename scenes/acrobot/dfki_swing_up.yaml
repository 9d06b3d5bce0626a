# The swing-up benchmark of the DFKI Underactuated Robotics Lab, for the acrobot: their design C.1,
# model 1.1, at 500 Hz and 6 N m (github.com/dfki-ric-underactuated-lab/double_pendulum, BSD-3-Clause),
# with the inertias moved to the centres of mass. The weights suit the score of their leaderboard.
system: {plugin: scene}
scene: dfki.xml
controller:
  target: [0, 0]
  weights: {state: [1, 1, 0, 0], input: [1]}  # soft, for noisy speeds
  swing_up: {effort: 1.3, smoothness: 1, speed: 3}
initial: {q: [pi, 0]}
simulation: {duration: 10, timestep: 0.002, control_period: 0.002, log_period: 0.002}
actuators: {limit: [6]}
expect: {swing_up_time: 3, settling_time: 3, time_saturated: 0}
