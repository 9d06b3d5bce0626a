# A spherical pendulum balanced on a puck: two inputs and two free joints. The design is the closed form of PID-PBC.
constants: {mp: 1, m: 0.2, l: 0.5, g: 9.81, k: 20, A: 2, P: 3, c: m * l}
system:
  plugin: formula
  coordinates: [x, y, a, b]
  free: [a, b]
  inertia:
    - ["mp + m", 0, "c * cos(a) * cos(b)", "-c * sin(a) * sin(b)"]
    - [0, "mp + m", 0, "c * cos(b)"]
    - ["c * cos(a) * cos(b)", 0, "c * l * cos(b)^2", 0]
    - ["-c * sin(a) * sin(b)", "c * cos(b)", 0, "c * l"]
  potential: "c * g * cos(a) * cos(b)"
  input_matrix: [[1, 0], [0, 1], [0, 0], [0, 0]]
solver:
  plugin: given
  mc:
    - ["1 + A", 0, "A * k * c * cos(a) * cos(b)", "-A * k * c * sin(a) * sin(b)"]
    - [0, "1 + A", 0, "A * k * c * cos(b)"]
    - ["A * k * c * cos(a) * cos(b)", 0, "(A * (k * c * cos(a))^2 - k * c * l) * cos(b)^2", "-A * (k * c)^2 * cos(a) * cos(b) * sin(a) * sin(b)"]
    - ["-A * k * c * sin(a) * sin(b)", "A * k * c * cos(b)", "-A * (k * c)^2 * cos(a) * cos(b) * sin(a) * sin(b)", "A * (k * c)^2 * ((sin(a) * sin(b))^2 + cos(b)^2) - k * c * l"]
  vd: "-k * c * g * cos(a) * cos(b) + P / 2 * ((x + k * c * sin(a) * cos(b))^2 + (y + k * c * sin(b))^2)"
controller: {target: [0, 0, 0, 0], kv: [0.3, 0.3]}
initial: {q: [0.3, -0.2, 0.3, 0.2], v: [0, 0.2, 0, 0]}
simulation: {duration: 20, timestep: 0.0005, log_period: 0.25}
