#include <algorithm>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/plant/forces.h"
#include "kinshape/plant/plant.h"
#include "kinshape/plant/scene_dynamics.h"
#include "kinshape/support/text.h"

namespace kinshape {
Finding CheckScene(const SceneModel& scene, const System& system) {
  constexpr int kStates = 20;
  constexpr double kTolerance = 1e-8;
  const int n = system.info().joints();
  Finding finding{.name = "scene",
                  .evidence = Evidence::kSampled,
                  .key = "scene",
                  .check = Check::kScene};
  const Reduction* reduction = scene.reduction();
  const bool reduced = reduction != nullptr && reduction->spread.cols() == n;
  const Matrix spread = reduced ? reduction->spread : Matrix::Identity(n, n);
  const Vector rest = reduced ? reduction->rest : Vector::Zero(n);
  const auto project = [&](const Matrix& forces) -> Matrix {
    return Times(spread.transpose(), forces);
  };
  if (scene.info().joints() != spread.rows() ||
      scene.info().input_count() != system.info().input_count()) {
    finding.Fail(scene.info().joints() != spread.rows()
                     ? fmt::format("the scene has {} joints and the plugin {}",
                                   scene.info().joints(), n)
                     : fmt::format("the scene has {} inputs and the plugin {}",
                                   scene.info().input_count(),
                                   system.info().input_count()),
                 "use the scene of this machine");
    return finding;
  }
  for (int i = 0; i < system.info().input_count(); ++i) {
    if (!scene.info().inputs[i].drive || system.info().inputs[i].drive)
      continue;
    finding.Fail(fmt::format("the scene's actuator '{}' is a servo or has "
                             "back-EMF, and the system's input is a force",
                             scene.info().inputs[i].name),
                 "give the scene a <motor> and describe the drive in "
                 "actuators.drives, or use system.plugin: scene");
    return finding;
  }
  finding.figure = 0;
  finding.message = fmt::format(
      "largest relative difference from MuJoCo in M, the bias forces and G at "
      "{} states",
      kStates);
  SceneDynamics mujoco(scene, kUnconstrained);
  std::string advice = UnmodelledForce(scene.model());
  if (advice.empty())
    advice = "make the scene and system.parameters describe the same machine";
  Terms terms(system.info());
  const Vector zero = Vector::Zero(n);
  const std::vector<Vector> samples =
      SampleConfigurations(zero, 2 * kStates, 2);
  for (int state = 0; state < kStates; ++state) {
    const Vector& q = samples[state];
    const Vector& v = samples[kStates + state];
    const auto compare = [&](const char* term, const Matrix& theirs,
                             const Matrix& ours, double floor) {
      Eigen::Index row = 0;
      Eigen::Index column = 0;
      const double difference =
          (theirs - ours).cwiseAbs().maxCoeff(&row, &column) /
          (floor + ours.cwiseAbs().maxCoeff());
      if (finding.verdict == Verdict::kFail) return;
      finding.figure = std::max(finding.figure, difference);
      if (difference <= kTolerance && ours.allFinite()) return;
      const std::string cause = fmt::format(
          "the scene does not match the plugin in {}: entry ({}{}) is "
          "{:.10g} in MuJoCo and {:.10g} in the plugin at q = {}",
          term, row + 1, ours.cols() > 1 ? fmt::format(", {}", column + 1) : "",
          theirs(row, column), ours(row, column), ShortList(Span(q), 3));
      finding.Fail(cause, advice);
    };
    system.Evaluate(q, terms);
    const Matrix input_matrix =
        project(mujoco.InputMatrix(rest + Times(spread, q)));
    const double inertia_size = terms.inertia.cwiseAbs().maxCoeff();
    compare("the inertia matrix M", project(Times(mujoco.Inertia(), spread)),
            terms.inertia, 0);
    compare("the bias forces at rest (gravity and springs, dV/dq)",
            project(mujoco.Bias()), terms.potential_gradient, inertia_size);
    compare("the input matrix G", input_matrix, terms.input_matrix, 0);
    mujoco.Forward(rest + Times(spread, q), Times(spread, v),
                   Vector::Zero(system.info().input_count()), 0 * rest);
    compare("the bias forces in motion (damping and Coriolis)",
            project(mujoco.Bias()),
            BiasForce(terms, v) + Damping(system.info()).cwiseProduct(v),
            inertia_size);
  }
  return finding;
}

}  // namespace kinshape
