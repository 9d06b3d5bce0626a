# A cart-pole whose stepper is told a step rate. The cart's position is its count of steps.
constants: {steps: 200 * 8 / 0.04}  # per metre: 200 a turn, 8 microsteps, and 40 mm of belt
system: {plugin: scene}
scene: stepper.xml
actuators:
  drives:
    rate: {type: velocity, steps: steps, max_speed: 1, max_force: 20}
controller: {target: [0, 0], swing_up: true, watchdog: true}
initial: {q: [0, pi]}
simulation: {duration: 20, control_period: 0.002}
sensors: {velocity: estimated, position_resolution: [1 / steps, 2 * pi / 2400]}
expect: {swing_up_time: 18, settling_time: 20}
# For `sweep`: from anywhere near the middle of the rail.
sweep:
  samples: 200
  vary:
    initial.q.0: {uniform: [-0.2, 0.2]}
    initial.q.1: {uniform: [-pi, pi]}
    initial.v.1: {uniform: [-3, 3]}
