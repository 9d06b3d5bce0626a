system: {plugin: vtol}
controller:
  integral: 2.5
  friction: {viscous: 0.1, coulomb: [0.1, 0, 0.2], velocity: 0.01, share: 0.8}
  correction: [[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0]]
  swing_up:
    time: 2
    reserve: 0.3
    plans:
      - made_for: {time: 2, effort: 1, smoothness: 1, speed: 1, reserve: 0.3}
        calming: [0.4, -0.8, 0, 0]
        entry: 0.2
        duration: 3
        points: [&p [0, 0, pi], *p, *p, *p, *p, &t [0, 0, 0], *t, *t, *t, *t]
sensors: {velocity: estimated, bandwidth: 80}
simulation: {contacts: false}
expect: {swing_up_time: 4}
