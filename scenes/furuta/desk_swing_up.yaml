# A desk-top rotary pendulum as a rig has it: volts in, two encoders of 2048 counts out, at 500 Hz.
system: {plugin: scene}
scene: desk.xml
controller: {target: [0, 0], swing_up: true, watchdog: true}
initial: {q: [0, pi]}
simulation: {duration: 10, control_period: 0.002}
sensors: {velocity: estimated, position_resolution: 2 * pi / 2048}
expect: {swing_up_time: 8, settling_time: 10}
# For `sweep`: from anywhere, with the motor up to a fifth off.
sweep:
  samples: 200
  vary:
    initial.q.0: {uniform: [-1, 1]}
    initial.q.1: {uniform: [-pi, pi]}
    initial.v.1: {uniform: [-5, 5]}
    actuators.gain: {uniform: [0.8, 1.2]}
