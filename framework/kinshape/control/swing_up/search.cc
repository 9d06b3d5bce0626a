#include "kinshape/control/swing_up/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

#include <fmt/format.h>

#include "kinshape/control/swing_up/optimizer.h"
#include "kinshape/control/swing_up/rehearsal.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Guesses pump for a time, in natural units, between those of one round.
struct Round {
  double shortest;
  double longest;
  int guesses;
};
constexpr std::array<Round, 4> kRounds{
    {{2, 14, 48}, {14, 30, 24}, {30, 60, 16}, {60, 120, 8}}};

constexpr int kFinalists = 6;

// Empty if there is nothing against it.
std::string FaultOf(const SwingTask& task, const Motion& motion,
                    const Obstacles& obstacles) {
  if (!(UnmetForce(task, motion) < 1e-3))
    return "it is no motion of this machine";
  std::string fault;
  Walk(task, motion, [&](const Vector& q, const Vector& u) {
    if (!fault.empty()) return;
    if (!IsWithin(task.bounds, u)) {
      fault = "it passes an input limit";
    } else if (!IsWithin(task.limits.joints, q)) {
      fault = "it passes a joint limit";
    } else if (const std::string met = obstacles ? obstacles(q) : "";
               !met.empty()) {
      fault = "it meets " + met;
    }
  });
  return fault;
}

// A draft that has been made exact and tried.
struct Finalist {
  Draft draft;
  double forgiven = 0;

  // A plan that forgives more is worth some cost.
  double Badness() const { return draft.cost * (2 - forgiven); }
};

// The cost is infinite if it does not work.
Finalist Finish(const SwingTask& task, const Motion& rough) {
  Draft draft = Optimize(task, Resample(task, rough, Knob("P1", 0.1)), true);
  // As a scenario file will hold it.
  const auto round = [](double& value) {
    value = ParseNumber(fmt::format("{:.9f}", value)).value_or(kNaN);
  };
  round(draft.motion.duration);
  for (double& value :
       draft.motion.points.middleCols(1, draft.motion.points.cols() - 2)
           .reshaped())
    round(value);
  const std::string fault = FaultOf(task, draft.motion, nullptr);
  if (Knob("DEBUG", 0))
    fprintf(stderr, " finish cost %.3f T %.2f unmet %.1e peak %.2f %s\n",
            draft.cost, draft.motion.duration, UnmetForce(task, draft.motion),
            PeakInput(task, draft.motion)[0], fault.c_str());
  if (!fault.empty()) return {};
  const Track track(task, draft.motion);
  if (Knob("DEBUG", 0))
    fprintf(stderr, "   up %d forgiven %.1f\n", GetsUp(task, track),
            ForgivenShare(task, track));
  if (!GetsUp(task, track)) return {};
  return {draft, ForgivenShare(task, track)};
}

// The cheapest few that are not the same motion again, or its mirror image.
std::vector<Draft> Shortlist(std::vector<Draft> drafts,
                             const Planner& planner) {
  std::ranges::stable_sort(drafts, {}, &Draft::cost);
  std::vector<Draft> chosen;
  for (const Draft& draft : drafts) {
    if (std::ssize(chosen) == kFinalists) break;
    if (!(draft.unmet < Knob("RM", 0.02)) ||
        (!chosen.empty() && draft.cost < 1.003 * chosen.back().cost))
      continue;
    bool clear = true;
    if (planner.obstacles)
      Walk(planner.task, draft.motion,
           [&](const Vector& q, const Vector& /*u*/) {
             clear = clear && planner.obstacles(q).empty();
           });
    if (clear) chosen.push_back(draft);
  }
  return chosen;
}

}  // namespace

void Walk(const SwingTask& task, const Motion& motion,
          const std::function<void(const Vector&, const Vector&)>& visit) {
  Dynamics dynamics(*task.system);
  for (int i = 0; i <= 3 * motion.segments(); ++i) {
    const MotionPoint point = motion.At(i * motion.step() / 3);
    visit(
        point.q,
        dynamics.At(point.q).Demand(point.v, point.a).head(task.joints() - 1));
  }
}

Vector PeakInput(const SwingTask& task, const Motion& motion) {
  Vector peak = Vector::Zero(task.joints() - 1);
  Walk(task, motion, [&](const Vector& /*q*/, const Vector& u) {
    peak = peak.cwiseMax(u.cwiseAbs());
  });
  return peak;
}

std::string Planner::Objection(const Motion& motion) const {
  std::string fault = FaultOf(task, motion, obstacles);
  if (fault.empty() && !GetsUp(task, Track(task, motion)))
    fault = "feedback cannot hold the machine on it";
  return fault;
}

std::optional<Motion> Planner::Search(const Calming& calming) const {
  Finalist best;
  std::int64_t done = 0;
  std::int64_t total = 0;
  std::mutex mutex;
  const auto for_each = [&](std::int64_t count, const auto& work) {
    ForEach(count, crew.jobs, [&](std::int64_t index, int /*worker*/) {
      try {
        work(index);
      } catch (const InputError&) {
        // A guess may go where the model has no value.
      }
      const std::lock_guard lock(mutex);
      if (crew.progress) crew.progress(++done, total);
    });
  };
  for (const Round& round : kRounds) {
    const int guesses = round.guesses;
    total = done + guesses + kFinalists;
    std::vector<Draft> drafts(guesses);
    for_each(guesses, [&](std::int64_t index) {
      Random random(round.guesses + 100 * Knob("SEED", 0), index);
      const double horizon =
          std::lerp(round.shortest, round.longest,
                    (static_cast<double>(index) + 0.5) / guesses);
      const int swings = horizon;
      const Draft draft = Optimize(
          task, Guess(task, calming, horizon / task.scale.frequency, random),
          false);
      if (Knob("DEBUG", 0) > 1)
        fprintf(stderr, "guess %d cost %.3f T %.2f unmet %.1e peak %.2f\n",
                swings, draft.cost, draft.motion.duration, draft.unmet,
                PeakInput(task, draft.motion)[0]);
      if (std::isfinite(draft.cost)) drafts[index] = draft;
    });
    drafts = Shortlist(drafts, *this);
    std::vector<Finalist> finalists(drafts.size());
    for_each(std::ssize(drafts), [&](std::int64_t index) {
      finalists[index] = Finish(task, drafts[index].motion);
    });
    const double earlier = best.Badness();
    for (const Finalist& finalist : finalists) {
      if (finalist.Badness() < best.Badness() &&
          FaultOf(task, finalist.draft.motion, obstacles).empty())
        best = finalist;
    }
    // Longer guesses are tried while the best uses nearly all that it was
    // given.
    if (std::isfinite(best.Badness()) &&
        (best.Badness() == earlier ||
         best.draft.motion.duration * task.scale.frequency <
             0.8 * round.longest))
      break;
  }
  if (std::isinf(best.Badness())) return std::nullopt;
  return best.draft.motion;
}

std::optional<Motion> Planner::Adapt(const Motion& similar) const {
  const Finalist adapted = Finish(task, similar);
  if (std::isinf(adapted.Badness()) ||
      !FaultOf(task, adapted.draft.motion, obstacles).empty())
    return std::nullopt;
  return adapted.draft.motion;
}

}  // namespace kinshape
