# The double pendulum of the DFKI Underactuated Robotics Lab as a pendubot, at 500 Hz
# and their benchmark's 6 N m. The figures are their identification of design C.1, model
# 1.1 (github.com/dfki-ric-underactuated-lab/double_pendulum, BSD-3-Clause), with the
# inertias moved to the centres of mass. The controller is designed automatically.
system:
  plugin: pendubot
  parameters: {m1: 0.52346, m2: 0.625568, l1: 0.2, l2: 0.3, r1: 0.2, r2: 0.255693, i1: 0.01095, i2: 0.00997}
controller: {target: [0, 0]}
initial: {q: [0.2, -0.1]}
simulation: {duration: 6, control_period: 0.002}
actuators: {limit: [6]}
# Their model 1.0 adds friction, under which it sways round the top (see dfki_rig.yaml):
# plant: {viscous_friction: 0.001, coulomb_friction: [0.16, 0.12]}
expect: {settling_time: 3, peak_input: [6]}
