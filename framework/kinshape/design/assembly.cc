#include <algorithm>
#include <cmath>

#include "kinshape/design/stages/stages.h"
#include "kinshape/design/steps.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/poses.h"
#include "kinshape/model/sharing.h"
#include "kinshape/planning/replan/problem.h"
#include "kinshape/planning/swing_up/calming.h"
#include "kinshape/planning/swing_up/trajectory_library.h"
#include "kinshape/planning/task.h"
#include "kinshape/runtime/runtime_law.h"

namespace kinshape {
namespace {

using runtime::Copy;

// At this rate the inputs' limits suffice to stop a joint that they have sped
// up over half of its range.
void SetBraking(const MotionTask& task, double* rates) {
  constexpr double kMostPerPeriod = 0.15;
  constexpr double kMostPerFrequency = 5;
  const Matrix effect =
      Times(task.model.inertia_inverse, task.model.input_matrix);
  for (const int i : task.model.driven_joints) {
    const Interval& range = task.limits.joints[i];
    if (!std::isfinite(range.upper - range.lower)) continue;
    double most = 0;
    for (int j = 0; j < task.inputs(); ++j) {
      if (effect(i, j) != 0)
        most += std::abs(effect(i, j)) *
                RoomAround(task.limits.inputs[j], task.model.holding_input[j]);
    }
    rates[i] = std::min({2 * std::sqrt(2 * most / (range.upper - range.lower)),
                         kMostPerFrequency * task.scale.frequency,
                         kMostPerPeriod / task.period});
  }
}

void SetSwingUp(const TrajectoryLibrary& library, bool replans, const Law& law,
                runtime::SwingUpParameters& p) {
  // The law may ask this multiple of a limit. It is lower where giving up costs
  // little.
  const double overdraft = replans ? 2 : 4;
  constexpr double kPatience = 12;         // In its slowest time constants.
  constexpr double kReplanningTime = 100;  // In natural units.
  const MotionTask& task = library.task;
  const CatchRegion region(task, law);
  p.on = 1;
  p.rests = static_cast<int>(library.rests.size());
  p.has_plans = !library.plans.empty();
  p.topples = StanceAt(law.system(), law.target()) == Stance::kBalanced;
  p.patience = -kPatience / ClosedLoopPoles(law)[0].real();
  p.calming_time = kCalmingTime;
  p.replans = replans;
  p.replan_time =
      kReplanningTime / task.scale.frequency + 2 * library.SwingTime();
  Copy(task.bounds, p.lowest_u, p.highest_u);
  for (int i = 0; i < task.inputs(); ++i) {
    const double holding = task.model.holding_input[i];
    const double violent = kViolentInput * task.scale.input[i];
    const Interval& limit = task.limits.inputs[i];
    p.lowest_demand[i] =
        holding + std::max(-violent, overdraft * (limit.lower - holding));
    p.highest_demand[i] =
        holding + std::min(violent, overdraft * (limit.upper - holding));
  }
  SetBraking(task, p.braking);
  Copy(MeasuredGain(law).transpose(), p.righting_gain);
  Copy(region.cost_to_go, p.cost_to_go);
  p.catch_level = region.level;
}

void SetIntegral(double time_constant, const Law& law,
                 runtime::IntegralParameters& p) {
  const SteadyStateTarget steady(law);
  const Eigen::Index n = law.target().size();
  p.on = 1;
  p.time_constant = time_constant;
  for (std::size_t i = 0; i < steady.joints.size(); ++i) {
    const int joint = p.leaning_joint[i] = steady.joints[i];
    p.lowest_lean[i] = law.target()[joint] + steady.leans[i].lower;
    p.highest_lean[i] = law.target()[joint] + steady.leans[i].upper;
  }
  Copy(steady.split, p.split);
  Copy(Matrix::Identity(n, n) -
           Times(steady.lean_forces,
                 steady.split.topRows(steady.lean_forces.cols())),
       p.driven_part);
}

void SetEstimator(double bandwidth, const Vector& seams, const Law& law,
                  runtime::EstimatorParameters& p) {
  p.on = 1;
  p.bandwidth = bandwidth;
  for (int i = 0; i < law.target().size(); ++i)
    p.periodic[i] =
        Wraps(seams, i) || IsPendulum(law.system(), law.target(), i);
}

void SetFriction(const FrictionChoice& known, runtime::FrictionParameters& p) {
  p.on = 1;
  Copy(*known.viscous, p.viscous);
  Copy(*known.coulomb, p.coulomb);
  p.velocity = *known.velocity;
  p.share = *known.share;
}

// A design keeps to forces at which no motor saturates, but the controller may
// ask for all that the motors can give.
void SetSharing(const Limits& limits, runtime::Parameters& p) {
  const Eigen::MatrixXd& net = limits.net_forces;
  const LinearSharing linear(limits);
  p.sharing.on = 1;
  p.sharing.motors = static_cast<int>(net.cols());
  Copy(linear.center, p.sharing.center);
  Copy(linear.shares, p.sharing.shares);
  Copy(net, p.sharing.net_forces);
  Copy(Times(Inverse(*Cholesky(Times(net, net.transpose()))), net),
       p.sharing.directions);
  Copy(limits.motors, p.sharing.lowest, p.sharing.highest);
  for (int i = 0; i < net.rows(); ++i) {
    p.machine.lowest_u[i] = p.machine.highest_u[i] = 0;
    for (int j = 0; j < net.cols(); ++j) {
      const Interval part =
          net(i, j) != 0 ? Scaled(limits.motors[j], net(i, j)) : Interval{0, 0};
      p.machine.lowest_u[i] += part.lower;
      p.machine.highest_u[i] += part.upper;
    }
  }
}

std::shared_ptr<const ReplanProblem> Replanning(
    const DesignProblem& problem, const RigChoice& rig,
    const TrajectoryLibrary& library) {
  const Assumptions& assume = problem.assume;
  const KnownFlaws effects{
      assume.delay + assume.lag,
      rig.friction ? *rig.friction->viscous : assume.viscous_friction,
      rig.friction ? *rig.friction->coulomb : DryFriction(problem)};
  // The library's system has a stand-in for the friction, which is modelled
  // here.
  const MotionTask& task = library.task;
  return std::make_shared<ReplanProblem>(
      MotionTask(problem.model.system, task.target(), problem.limits,
                 task.period, task.weights),
      effects, library.SwingTime(),
      library.plans.empty() ? 0 : library.rests[0].calming.climb);
}

std::shared_ptr<const RuntimeLaw> Assemble(
    const DesignProblem& problem, const ControllerSettings& settings,
    const std::shared_ptr<const Law>& law,
    const std::shared_ptr<const TrajectoryLibrary>& library) {
  const RigChoice& rig = settings.rig;
  const bool replans = library && settings.swing_up->replan;
  const System& system = law->system();
  const Linearization model(system, law->target());
  runtime::Parameters p{};
  p.machine = DescribeMachine(system, model, NaturalScale(system.info(), model),
                              problem.limits);
  if (!problem.limits.motors.empty()) SetSharing(problem.limits, p);
  if (library) SetSwingUp(*library, replans, *law, p.swing_up);
  if (rig.integral) SetIntegral(*rig.time_constant, *law, p.integral);
  if (problem.sampling.estimates_velocity)
    SetEstimator(*rig.bandwidth, problem.sampling.seams, *law, p.estimator);
  if (rig.friction) SetFriction(*rig.friction, p.friction);
  if (HasDrives(system.info()))
    p.drives = DesignDrives(*law, problem.limits, problem.sampling.period());
  if (rig.dead_zone) {
    p.dead_zone.on = 1;
    Copy(*rig.dead_zone, p.dead_zone.width);
  }
  p.watchdog.on = rig.watchdog;
  p.start_up.on = rig.zeroing || rig.stands_by();
  if (const std::optional<double> height = problem.sampling.imu_height)
    p.imu = {1, problem.model.wheel_radius, *height};
  // Finding the wheels samples poses that a plain law may never be asked for.
  if (runtime::HasMemory(&p))
    Copy(ScaleWithWheels(system, model).position, p.machine.q_unit);
  if (rig.watchdog)
    p.watchdog = DesignWatchdog(problem.With(settings), *law, p.machine);
  if (p.start_up.on) p.start_up = DesignStartUp(problem, p.machine);
  p.angles = ChooseAngleRules(system, problem.limits, law->target(),
                              problem.sampling.seams);
  return std::make_shared<RuntimeLaw>(
      law, p, library, replans ? Replanning(problem, rig, *library) : nullptr,
      problem.sampling.period());
}

}  // namespace

void AssembleControllers(const DesignProblem& problem,
                         ControllerDesign& design) {
  design.settings.rig =
      CompleteRig(problem.With(design.settings), *design.laws[0]);
  for (std::size_t i = 0; i < design.laws.size(); ++i) {
    design.laws[i] =
        Assemble(problem, design.settings, design.laws[i],
                 design.repertoires.empty() ? nullptr : design.repertoires[i]);
  }
}

}  // namespace kinshape
