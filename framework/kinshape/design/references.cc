// Live targets, planned moves and paths, for laws that are already assembled.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/design/stages/stages.h"
#include "kinshape/design/steps.h"
#include "kinshape/planning/moves.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/runtime/schedule.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// A balancer's tyres are taken to grip with 0.4 of its weight, which narrows
// its inputs.
MotionTask TaskAt(const DesignProblem& problem, const Vector& target) {
  constexpr double kGrip = 0.4 * 9.81;  // In m/s^2.
  Limits limits = problem.limits;
  if (const int wheels = problem.model.wheels; wheels > 0) {
    const Linearization model(*problem.model.system, target);
    for (int i = 0; i < model.input_matrix.cols(); ++i) {
      const double most = kGrip * model.inertia(0, 0) / wheels /
                          std::abs(model.input_matrix(0, i));
      Intersect(limits.inputs[i],
                {model.holding_input[i] - most, model.holding_input[i] + most});
    }
  }
  return {problem.model.system, target, limits, problem.sampling.period(), {}};
}

// A balancer that turns as it drives would tip sideways above these speeds.
void LimitCornering(const Vector& start, MotionTask& task) {
  const Vector way = (task.target() - start).cwiseAbs();
  if (way[0] == 0 || way[1] == 0) return;
  constexpr double kSideways = 2;  // In m/s^2.
  const double speed = std::sqrt(kSideways * way[0] / way[1]);
  task.limits.speeds.resize(task.joints());
  Intersect(task.limits.speeds[0], {-speed, speed});
  Intersect(task.limits.speeds[1], {-kSideways / speed, kSideways / speed});
}

// Whether `law` can take `target` as a live target. That is stricter than
// IsSameEquilibrium, since a speed-only joint takes none.
bool Serves(const RuntimeLaw& law, const Vector& target) {
  for (int i = 0; i < target.size(); ++i) {
    if (!law.parameters().live_target.cyclic[i] &&
        std::abs(target[i] - law.target()[i]) > 1e-9)
      return false;
  }
  return true;
}

// A step for each entry, with as few designs as serve them.
Schedule StepsOf(const DesignProblem& problem, const CheckedLaws& checked) {
  Schedule schedule;
  std::vector<std::shared_ptr<const RuntimeLaw>> designs{
      std::static_pointer_cast<const RuntimeLaw>(checked.laws[0])};
  for (std::size_t i = 1; i < checked.laws.size(); ++i) {
    const Vector& target = checked.laws[i]->target();
    const auto design =
        std::ranges::find_if(
            designs, [&](const auto& law) { return Serves(*law, target); }) -
        designs.begin();
    if (design == std::ssize(designs))
      designs.push_back(
          std::static_pointer_cast<const RuntimeLaw>(checked.laws[i]));
    runtime::LegParameters& leg = schedule.legs.emplace_back();
    const double timestep = problem.sampling.timestep;
    leg = {std::round(problem.schedule[i - 1].time / timestep) * timestep,
           {},
           static_cast<int>(design),
           -1};
    runtime::Copy(target, leg.target);
  }
  schedule.later_designs.assign(designs.begin() + 1, designs.end());
  return schedule;
}

std::shared_ptr<const RuntimeLaw> Following(const DesignProblem& problem,
                                            const RuntimeLaw& first,
                                            Schedule schedule) {
  // A drive allows for the hold by itself.
  const double hold = problem.sampled() && !HasDrives(problem.info())
                          ? problem.sampling.period() / 2
                          : 0;
  const auto scheduled = [&, legs = static_cast<int>(schedule.legs.size())](
                             const RuntimeLaw& law) {
    runtime::Parameters parameters = law.parameters();
    parameters.schedule = {1, legs,
                           hold + problem.assume.delay + problem.assume.lag};
    return parameters;
  };
  for (auto& later : schedule.later_designs)
    later = later->With(scheduled(*later), nullptr);
  return first.With(scheduled(first),
                    std::make_shared<Schedule>(std::move(schedule)));
}

// Coordinates that the path leaves open are held at their targets, until there
// is one for each input. The cyclic ones come first, and then the driven ones.
void HoldOthers(const MotionTask& task, const RuntimeLaw& law,
                Waypoints& path) {
  std::vector<int> candidates;
  for (int i = 0; i < task.joints(); ++i) {
    if (law.parameters().live_target.cyclic[i]) candidates.push_back(i);
  }
  std::ranges::copy(task.model.driven_joints, std::back_inserter(candidates));
  for (const int joint : candidates) {
    if (std::ssize(path.joints) == task.inputs() ||
        task.machine.speed_only[joint] ||
        std::ranges::count(path.joints, joint) > 0)
      continue;
    path.joints.push_back(joint);
    path.positions.conservativeResize(std::ssize(path.joints), Eigen::NoChange);
    path.positions.bottomRows<1>().setConstant(task.target()[joint]);
  }
}

// Formulas are sampled over the whole run.
Waypoints WaypointsOf(const DesignProblem& problem, const MotionTask& task) {
  constexpr double kMostSamples = 200'000;
  const PathChoice& choice = *problem.path;
  const Eigen::Index rows = std::ssize(choice.joints);
  if (choice.formulas.empty())
    return {choice.joints, choice.times,
            Eigen::Map<const Eigen::MatrixXd>(choice.positions.data(), rows,
                                              std::ssize(choice.times))};
  const double duration = problem.path_duration;
  const int count = static_cast<int>(std::clamp(
      duration * task.scale.frequency / (kFinePace / 3), 2.0, kMostSamples));
  Waypoints path{choice.joints, {}, Eigen::MatrixXd(rows, count + 1)};
  const Formulas formulas(choice.formulas, {{"t"}, problem.model.constants});
  Eigen::VectorXd results(2 * rows);
  for (int k = 0; k <= count; ++k) {
    const double time = path.times.emplace_back(duration * k / count);
    formulas.Evaluate(&time, results.data());
    path.positions.col(k) = results.head(rows);
    if (!results.head(rows).allFinite())
      throw InputError(
          "controller.path",
          fmt::format(
              "a formula has no finite value at t = {:.4g} s; correct it",
              time));
  }
  return path;
}

// Adds the motion to `leg`, and says how it is followed.
Finding AddMotion(const Planner& planner, const PlannedMotion& planned,
                  const Law& law, Finding finding, runtime::LegParameters& leg,
                  Schedule& schedule) {
  if (!planned.motion) {
    finding.verdict = Verdict::kFail;
    finding.message = planned.refusal;
    return finding;
  }
  const MotionTask& task = planner.task;
  const Motion& motion = *planned.motion;
  leg.move = static_cast<int>(schedule.moves.size());
  const bool is_path = !schedule.path_joints.empty();
  // Integral action says that the model is in doubt, but it is too slow for an
  // error that changes along a path.
  const bool strict = is_path && law.assembled()->parameters().integral.on != 0;
  const TvlqrTracker& tracker = schedule.moves.emplace_back(ChooseFeedback(
      task, law, motion, !is_path && !IsSameEquilibrium(task, motion.start()),
      strict));

  finding.figure = planned.begins + motion.duration;
  finding.message =
      fmt::format("{}, with inputs up to {}; {}", finding.message,
                  PeakInputsText(task, motion),
                  tracker.gain_count == 0
                      ? "the law acts on the error from it"
                      : "a time-varying LQR follows it in place of the law");
  return finding;
}

void PlanMoves(const DesignProblem& problem, const Obstacles& obstacles,
               ControllerDesign& design, Schedule& schedule) {
  const std::vector<TargetChange>& entries = design.settings.schedule;
  for (std::size_t i = 0; i < entries.size() && design.valid(); ++i) {
    const std::optional<double> duration = entries[i].duration;
    if (!duration) continue;
    MotionTask task = TaskAt(problem, entries[i].target);
    if (problem.model.on_floor) LimitCornering(design.laws[i]->target(), task);
    const Planner planner{task, obstacles, problem.parallel};
    PlannedMotion planned = PlanMove(planner, design.laws[i]->target(),
                                     *duration > 0 ? duration : std::nullopt);
    if (planned.motion && i + 1 < entries.size() &&
        entries[i].time + planned.motion->duration > entries[i + 1].time + 1e-9)
      planned = {{},
                 fmt::format("this move lasts until t = {:.4g} s, and the next "
                             "entry begins before that; make that one later",
                             entries[i].time + planned.motion->duration)};
    design.Add(AddMotion(
        planner, planned, *design.laws[i + 1],
        {"move", Verdict::kPass, Evidence::kSampled, kNaN,
         fmt::format("seconds to {}", ShortList(Span(entries[i].target), 4)),
         fmt::format("controller.schedule.{}.duration", i)},
        schedule.legs[i], schedule));
  }
}

// Before its first row and after its last, a path may need room to gather speed
// or to stop. That is said if the run would show it.
void WarnOfOverrun(const DesignProblem& problem, const MotionTask& task,
                   const Waypoints& path, const PlannedMotion& planned,
                   std::vector<std::string>& warnings) {
  const Motion& motion = *planned.motion;
  for (const bool last : {false, true}) {
    const Eigen::Index row = last ? path.positions.cols() - 1 : 0;
    const double from = last ? path.times.back() : 0;
    const double to =
        std::min(last ? planned.begins + motion.duration : path.times[0],
                 problem.path_duration);
    for (int i = 0; i < std::ssize(problem.path->joints); ++i) {
      const int joint = path.joints[i];
      const double rest = (last ? motion.end() : motion.start())[joint];
      const auto [low, high] = std::minmax(path.positions(i, row), rest);
      double most = 0;
      for (int k = 0; from + k * motion.step() < to; ++k) {
        const double q =
            motion.At(from + k * motion.step() - planned.begins).q[joint];
        most = std::max({most, q - high, low - q});
      }
      if (most < kRowTolerance * task.scale.position[joint]) continue;
      const Coordinate& coordinate = problem.info().coordinates[joint];
      warnings.push_back(fmt::format(
          "'{}' goes {} beyond the {} row of its path, {}", coordinate.name,
          AmountOf(coordinate, RoundToDigits(most, 2)), last ? "last" : "first",
          last ? "to come to rest; if it must not, approach that row more "
                 "slowly, and end with two equal rows"
               : "to gather speed; if it must not, leave that row more slowly, "
                 "and begin with two equal rows"));
    }
  }
}

void PlanThePath(const DesignProblem& problem, const Obstacles& obstacles,
                 ControllerDesign& design, Schedule& schedule) {
  const RuntimeLaw& law = *design.laws[0]->assembled();
  const MotionTask task = TaskAt(problem, law.target());
  const Planner planner{task, obstacles, problem.parallel};
  Waypoints path = WaypointsOf(problem, task);
  schedule.path_joints = path.joints;
  HoldOthers(task, law, path);
  const PlannedMotion planned = PlanPath(planner, path);

  runtime::LegParameters& leg = schedule.legs.emplace_back();
  leg = {planned.begins, {}, 0, -1};
  if (planned.motion) runtime::Copy(planned.motion->end(), leg.target);
  if (planned.motion && problem.path->formulas.empty())
    WarnOfOverrun(problem, task, path, planned, design.warnings);
  design.Add(AddMotion(
      planner, planned, law,
      {"path", Verdict::kPass, Evidence::kSampled, kNaN,
       "seconds until the machine rests after its path", "controller.path"},
      leg, schedule));
}

}  // namespace

void AddLiveTargets(const DesignProblem& problem, ControllerDesign& design) {
  const Obstacles obstacles = problem.model.obstacles();
  std::vector<std::shared_ptr<const RuntimeLaw>> designed;
  for (std::shared_ptr<const Law>& law : design.laws) {
    runtime::Parameters parameters = law->assembled()->parameters();
    const auto earlier = std::ranges::find_if(designed, [&](const auto& known) {
      return Serves(*known, law->target());
    });
    const bool is_new = earlier == designed.end();
    parameters.live_target =
        is_new ? DesignLiveTarget(TaskAt(problem, law->target()), obstacles)
               : (*earlier)->parameters().live_target;
    const auto steerable = law->assembled()->With(parameters, nullptr);
    if (is_new) designed.push_back(steerable);
    law = steerable;
  }
}

void PlanMotions(const DesignProblem& problem, ControllerDesign& design) {
  design.clocked_law =
      std::static_pointer_cast<const RuntimeLaw>(design.laws[0]);
  if (problem.schedule.empty() && !problem.path) return;
  Schedule schedule = StepsOf(problem, design);
  (problem.path ? PlanThePath : PlanMoves)(problem, problem.model.obstacles(),
                                           design, schedule);
  if (!design.valid()) return;
  design.clocked_law =
      Following(problem, *design.clocked_law, std::move(schedule));
  // After zeroing, the times of a schedule count from the controller's start.
  if (problem.PlansMotions() || problem.rig.zeroing)
    design.laws[0] = design.clocked_law;
}

}  // namespace kinshape
