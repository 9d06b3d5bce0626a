// Names the mistake that explains the motion, if one clearly does. A suspect's
// score is the integral of its squared residual.

// A suspect is named if its score is under one, and every other suspect's is
// CLEAR_RATIO times that and CLEAR_LEAD more.
#define CLEAR_RATIO R(3)
#define CLEAR_LEAD R(0.05)

// The scores start from zero unless the evidence `continues`. `misfit` and the
// model in `now` are the sound machine's, and are lost.
static inline void ScoreSuspects(const Machine* machine,
                                 const WatchdogParameters* p,
                                 const DriveParameters* drives,
                                 controller_state* s, Instant* now,
                                 real seconds, int continues,
                                 const real* measured, const real* allowance,
                                 Misfit* misfit) {
  // No suspect explains the force of an end stop.
  const real weight = AllWithin(machine->joints, s->watchdog.q,
                                machine->lowest_q, machine->highest_q)
                          ? seconds
                          : 0;
  for (int j = 0; j < machine->joints; ++j) {
    const real residual = JointResidual(misfit, s->watchdog.load, allowance, j);
    real* frozen = &s->watchdog.frozen[j];
    if (!continues) *frozen = 0;
    // A reading that has changed is marked by a negative score.
    *frozen = *frozen < 0 || now->q[j] != s->watchdog.q[j]
                  ? -1
                  : *frozen + weight * residual * residual;
  }
  for (int h = 0; h < p->suspects; ++h) {
    // Where the model has no value, a suspect scores as the one before it.
    if (h > 0)
      FindMisfit(machine, p, drives, s, now->host, h, seconds, measured,
                 &now->model, misfit);
    const real residual =
        Residual(machine, misfit, s->watchdog.load, allowance);
    real* score = &s->watchdog.suspect[h].score;
    *score = (continues ? *score : 0) + weight * residual * residual;
  }
}

// Sets the fault to the one suspect that explains the motion. Failing that, it
// is the one reading that never changed while the model said that it must.
static inline void NameCause(const Machine* machine,
                             const WatchdogParameters* p, controller_state* s) {
  int best = 0, frozen = 0;
  for (int h = 1; h < p->suspects; ++h) {
    if (s->watchdog.suspect[h].score < s->watchdog.suspect[best].score)
      best = h;
  }
  const real least = s->watchdog.suspect[best].score;
  int clear = best != 0 && least < 1;
  for (int h = 0; h < p->suspects; ++h) {
    if (h != best &&
        s->watchdog.suspect[h].score < CLEAR_RATIO * least + CLEAR_LEAD)
      clear = 0;
  }
  s->fault = clear ? p->cause[best] : (int)kMisfit;  // NOLINT
  s->fault_part = clear ? p->part[best] : 0;
  for (int j = 0; !clear && j < machine->joints; ++j) {
    if (s->watchdog.frozen[j] <= s->watchdog.suspect[0].score / 10) continue;
    s->fault = ++frozen == 1 ? kDeadSensor : kMisfit;
    s->fault_part = frozen == 1 ? j : 0;
  }
}
