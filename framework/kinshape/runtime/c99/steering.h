// Chooses the input: that of the law, of the swing-up, or of a planned motion.

// The input of the law, or of the swing-up round it. Returns 0 if there is
// none. Unless it `advances`, it only looks `seconds` ahead of the last step.
static inline int Regulate(const Parameters* p, controller_state* s,
                           Instant* now, real seconds, int advances, real* u) {
  if (!IS_ON(p, swing_up)) {
    real q[kN];
    MoveToTargetsTurn(&p->machine, &p->angles, now->q, q);
    return now->law_acts = EvaluateLaw(now->host, q, now->v, u);
  }
  if (advances) {
    SwingUp(&p->machine, &p->swing_up, s, now, seconds, u);
  } else {
    ModeInput(&p->machine, &p->swing_up, s, now, seconds, u);
    Blend(&p->machine, &p->swing_up, s, now, seconds, u);
  }
  return 1;
}

static inline const TrackerParameters* PresentMove(const Parameters* p,
                                                   const controller_state* s,
                                                   Host* host) {
  return IS_ON(p, schedule) ? Playing(s, host) : 0;  // NOLINT
}

// The input of a motion's own time-varying LQR. Returns 0 if it has none, or if
// the swing-up has to take over.
static inline int Track(const Parameters* p, controller_state* s, Instant* now,
                        const TrackerParameters* move, real ahead, int advances,
                        real* u) {
  const Machine* machine = &p->machine;
  const real time = TimeInMove(s) + ahead;
  real carried[kM];
  if (!move || move->gain_count == 0 || s->mode != kHolding) return 0;
  if (IS_ON(p, swing_up) && HasLostPlan(machine, move, time, now->q)) {
    if (advances && move->changes_pose && s->schedule.begun >= 0)
      s->schedule.move = -1;
    return 0;
  }
  if (advances) s->swing_up.started = 0;
  TrackPlan(machine, move, now, time, p->schedule.lead, VariationAfter(move, 0),
            u);
  if (!IS_ON(p, integral)) return 1;
  // The offset that is added later suits the law alone.
  LeastSquares(machine->joints, machine->inputs,
               ModelAt(machine, now)->input_matrix, s->force, carried);
  for (int i = 0; i < machine->inputs; ++i)
    u[i] -= carried[i] + s->integral.offset[i];
  return 1;
}

// As Regulate, for a target that may move. The law is then given the error from
// the reference, and the input that the reference needs is added.
static inline int Steer(const Parameters* p, controller_state* s, Instant* now,
                        real seconds, int advances, real* u) {
  if (!((IS_ON(p, live_target) || IS_ON(p, schedule)) && s->reference.active))
    return Regulate(p, s, now, seconds, advances, u);
  const Machine* machine = &p->machine;
  const int n = machine->joints, m = machine->inputs;
  const real ahead = advances ? 0 : seconds;
  const TrackerParameters* move = PresentMove(p, s, now->host);
  const real* measured_v = now->v;
  real measured_q[kN], v[kN], added[kM];
  PlannedState base;
  LookUpBase(machine, move, s, ahead, &base);
  if (advances) AdvanceGap(machine, &p->live_target, s, now, &base, seconds);
  for (int i = 0; i < n; ++i) {
    const real gap = s->reference.q[i] + ahead * s->reference.v[i];
    s->target[i] = base.q[i] + (move ? 0 : gap);
    measured_q[i] = now->q[i];
    now->q[i] -= gap;
    v[i] = measured_v[i] - s->reference.v[i];
  }
  now->v = v;
  now->has_model = 0;
  int valid = Track(p, s, now, move, ahead, advances, u);
  if (!valid) {
    const int held = s->mode == kHolding;
    for (int i = 0; i < n; ++i) {
      now->q[i] -=
          held ? base.q[i] - machine->target[i] : s->reference.place[i];
      if (held) v[i] -= base.v[i];
    }
    valid = Regulate(p, s, now, seconds, advances, u);
    if (valid && move && s->mode == kHolding) {
      FeedForward(machine, move, now, TimeInMove(s) + ahead + p->schedule.lead,
                  added);
      for (int i = 0; i < m; ++i) u[i] += added[i] - machine->holding_input[i];
    }
  }
  FeedGap(n, &p->live_target, m, p->live_target.gain, s->reference.q,
          s->reference.v, added);
  for (int i = 0; valid && s->mode == kHolding && i < m; ++i) u[i] += added[i];
  for (int i = 0; i < n; ++i) now->q[i] = measured_q[i];
  now->v = measured_v;
  now->has_model = 0;
  return valid;
}

// The mode decides which reference the machine is compared with. So if it
// changes in this step, the input is found again for the new mode.
static inline int AdvanceAndSteer(const Parameters* p, controller_state* s,
                                  Instant* now, real seconds, real* u) {
  const int held = s->mode == kHolding;
  for (int advances = 1;; advances = 0) {
    const int valid = Steer(p, s, now, advances ? seconds : 0, advances, u);
    if (!advances || !IS_ON(p, swing_up) || !s->reference.active ||
        held == (s->mode == kHolding))
      return valid;
  }
}
