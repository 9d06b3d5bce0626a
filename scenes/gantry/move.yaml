# The overhead crane carries its load 2 m and 1.6 m in 3 s, and it arrives without a swing.
system: {plugin: scene}
scene: gantry.xml
controller:
  target: [-1, -0.8, 0, 0]
  schedule:
    - {time: 0.5, target: [1, 0.8, 0, 0], duration: 3}
simulation: {duration: 8}
expect: {peak_error: 0.001, time_saturated: 0}
