# A cube balances on its edge. Only the speed of its reaction wheel matters.
system:
  plugin: scene
  base: {point: [0, 0, -0.1], axis: [0, 1, 0]}
scene: cube.xml
controller: {speed_only: [wheel]}
initial: {q: [0.12, 0]}
simulation: {duration: 5}
expect: {settling_time: 3, time_obstructed: 0}
