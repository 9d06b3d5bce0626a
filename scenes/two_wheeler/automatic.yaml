# A balancer catches a lean, and then turns and drives to two new targets. q is travel, heading and lean.
system: {plugin: scene, base: rolling}
scene: two_wheeler.xml
controller:
  schedule:
    - {time: 2, target: [0, 1, 0]}
    - {time: 4, target: [0.3, 1, 0]}
initial: {q: [0, 0, 0.25]}
simulation: {duration: 8}
expect: {final_error: 1e-4, time_obstructed: 0}
