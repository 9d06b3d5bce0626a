# The aircraft flies a figure of eight, 6 m wide, every 10 s. Its roll and its inputs are found from the path.
system: {plugin: vtol}
controller:
  path:
    x: 3 * sin(2 * pi * t / 10)
    y: 1.2 * sin(4 * pi * t / 10)
simulation: {duration: 20}
expect: {tracking_error: 0.01}
