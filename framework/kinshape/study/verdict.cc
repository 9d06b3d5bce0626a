#include "kinshape/study/verdict.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/loop/metrics.h"
#include "kinshape/loop/trial.h"
#include "kinshape/model/ideal_loop.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/plant/obstacles.h"
#include "kinshape/runtime/runtime_law.h"

namespace kinshape {
namespace {

bool IsIdeal(const RunSetup& setup) {
  const Stepping& stepping = setup.stepping;
  const SceneModel* scene =
      stepping.plant == PlantKind::kMujoco ? setup.plant.scene.get() : nullptr;
  if (scene != nullptr &&
      (scene->HasAir() || scene->base().has_free_joint() ||
       scene->reduction() != nullptr ||
       !PossibleObstacles(*scene, {stepping.joint_limits, stepping.contacts})
            .empty()))
    return false;
  return !HasFlaws(setup) && !setup.plant.motor_system &&
         setup.effects.pushes.empty() && setup.schedule.empty() &&
         setup.law->period() == 0;
}

}  // namespace

std::optional<Summary> QuickVerdict(const RunSetup& setup) {
  if (!IsIdeal(setup)) return std::nullopt;
  const Law& law = *setup.law;
  const SystemInfo& info = law.system().info();
  const Vector q =
      setup.initial_q - TurnsToTarget(law.system(), setup.limits,
                                      setup.initial_q, law.target(), {});
  Vector error = (q - law.target()).cwiseAbs();
  for (const int joint : SpeedOnlyJoints(info)) error[joint] = 0;
  const SettlingBand asked = SettlingBandOf(setup);
  const Vector band = setup.stepping.settling_band.value_or(
      Vector::Constant(q.size(), asked.share * error.maxCoeff()));
  // A start inside the band says nothing of whether the loop is stable.
  if (!((error - band).maxCoeff() > 1e-6)) return std::nullopt;
  const RunRules rules{
      .unit = band / 0.02,
      .frequency = NaturalScale(info, Linearization(law.system(), law.target()))
                       .frequency,
      .band = band,
      .duration = setup.stepping.duration,
      .tolerance = 1e-5,
      .converged_share = 0.03,
      .energy_rise = 1e3,
      .most_steps = 3000};
  const RunOutcome run =
      MakeIdealLoop(*setup.plant.system, law, setup.limits, rules)
          ->Run(q, setup.initial_v, nullptr);
  if (run.end == RunEnd::kUndecided || run.end == RunEnd::kMetLimit)
    return std::nullopt;
  Summary summary{Status::kCompleted, "", run.end_time,
                  MetricsRecorder(info).All(Status::kDiverged), setup.warnings};
  for (Metric& metric : summary.figures) {
    const bool known =
        metric.name == "settling_time" && run.end == RunEnd::kConverged;
    std::ranges::fill(metric.values, known ? run.settling_time : kNaN);
  }
  if (run.end == RunEnd::kConverged) return summary;
  const bool fell = run.end == RunEnd::kFell;
  summary.status = fell ? Status::kDiverged : Status::kLeftDomain;
  summary.reason = fmt::format("at t = {:.3g} s the machine {}", run.end_time,
                               fell ? "had fallen" : "left the law's domain");
  return summary;
}

}  // namespace kinshape
