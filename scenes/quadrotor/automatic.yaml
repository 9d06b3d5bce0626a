# A quadrotor returns to its hover. No solver of the matching equations applies, so the law is the LQR.
system: {plugin: scene, base: free}
scene: quadrotor.xml
controller: {law: lqr, target: [0, 0, 1, 0, 0, 0]}
initial: {q: [1, -0.5, 0.7, 0.5, 0.3, 0.4]}
simulation: {duration: 8}
expect: {settling_time: 4, time_obstructed: 0}
