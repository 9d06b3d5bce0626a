#include "kinshape/symbolic/safe_level.h"

#include <fmt/format.h>

#include "kinshape/model/turns.h"
#include "kinshape/symbolic/agreement.h"

namespace kinshape::symbolic {
namespace {

// As in TargetTurns, in runtime/c99/angles.h.
constexpr double kOwnTurn = 0.75 * kFullTurn;

// Refuses what the theorem leaves out, though the design has its formulas.
void RequireIdealMachine(const SystemInfo& info, const DesignTerms& design) {
  const TermMatrix& inputs = design.model.input_matrix;
  for (int i = 0; i < info.joints(); ++i) {
    const Coordinate& joint = info.coordinates[i];
    if (joint.speed_only)
      throw OutOfScope("Vd is level along '" + joint.name +
                       "', whose position is left free");
    if (joint.damping != 0 && !CrossProduct(inputs)(i).Is(0))
      throw OutOfScope("no input can cancel the damping of '" + joint.name +
                       "'");
  }
  for (const Output& output : info.outputs) {
    if (output.minimum > -kInfinity)
      throw OutOfScope("the output '" + output.name +
                       "' has a minimum, and no formula");
  }
}

}  // namespace

std::vector<Bound> BoundsOf(const DesignTerms& design, const ShapingLaw& law,
                            const Limits& limits) {
  const SystemInfo& info = law.system().info();
  std::vector<Bound> bounds;
  const auto add = [&](const char* kind, const auto& items,
                       const TermMatrix& values,
                       const std::vector<Interval>& ranges) {
    for (int i = 0; i < std::ssize(ranges); ++i)
      bounds.push_back({fmt::format("{} ('{}')", kind, items[i].name),
                        values(i), ranges[i]});
  };
  std::vector<Interval> turns(info.joints());
  for (int i = 0; i < info.joints(); ++i) {
    if (IsPendulum(law.system(), law.target(), i))
      turns[i] = {law.target()[i] - kOwnTurn, law.target()[i] + kOwnTurn};
  }
  add("the turn at which the target moves on", info.coordinates, design.q,
      turns);
  add("a joint limit", info.coordinates, design.q, limits.joints);
  add("a speed limit", info.coordinates, design.v, limits.speeds);
  add("an input limit", info.inputs, design.u, limits.inputs);
  for (const DriveLimit& limit : limits.drives) {
    const Drive& drive = limit.drive;
    Term value = limit.offset + limit.per_effort * design.u(limit.input);
    for (int order = 0;
         const TermMatrix& motion : {design.q, design.v, design.acceleration})
      value = value + limit.per_motion[order++] *
                          (motion(drive.joint) +
                           drive.other_share * motion(drive.other_joint));
    bounds.push_back(
        {"an input limit ('" + info.inputs[limit.input].name + "')", value,
         limit.range});
  }
  return bounds;
}

Basin ProveBasin(const ShapingLaw& law, const std::optional<TypedModel>& typed,
                 const Limits& limits, const Basin& highest,
                 const ProofOptions& options) {
  RequireCurves(law);
  Graph graph(Graph::Folding::kExact);
  const std::optional<ModelTerms> model =
      ModelAsTerms(graph, law.system(), law.target(), typed);
  if (!model) throw OutOfScope(kNoModelTerms);
  const DesignTerms design = DesignAsTerms(law, *model);
  RequireIdealMachine(law.system().info(), design);
  BoxEvaluator evaluator(design.axes, design.integration);
  RequireAgreementNearTarget(design, evaluator, law);
  const Proof proof = ProveLevel(design, BoundsOf(design, law, limits),
                                 evaluator, highest.level, options);
  if (proof.level == 0)
    throw OutOfScope("the attempt ended at " + proof.limited_by);
  const double disagreement =
      Disagreement(design, evaluator, law, proof.points, proof.level);
  RequireAgreement(disagreement);
  return {
      proof.level,
      proof.limited_by.empty() ? highest.limited_by : proof.limited_by, false,
      Evidence::kProved,
      fmt::format(
          "It is proved that this law, in continuous time and on the model, "
          "takes every start under it to the target, inside the limits and "
          "without saturating. The proof trusts its theorem, libm's accuracy{} "
          "and that the running law equals its formulas, as it does to {:.0e} "
          "at samples",
          model->fitted ? ", a fit of M, V and G," : ",", disagreement)};
}

}  // namespace kinshape::symbolic
