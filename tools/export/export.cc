#include "export/export.h"

#include "export/sources.h"
#include "kinshape/scenario/value.h"

namespace kinshape::exporting {
namespace {

Tables Tabulate(const Parts& parts, const Naming& naming,
                const Rollout& rollout) {
  std::vector<Vector> visited;
  std::vector<Vector> held;
  for (const Call& call : rollout.calls) {
    Vector nearest = call.q - parts.law.target();
    for (const int hinge : parts.pendulums)
      nearest[hinge] -= runtime::NearestTurns(nearest[hinge]);
    visited.push_back(nearest);
    if (call.mode == Mode::kHolding)
      held.emplace_back(parts.law.OnTargetsTurn(call.q) - parts.law.target());
  }
  Tables tables{ChooseForm(parts, held, naming.single), {}};
  if (!tables.law.covers(Vector::Zero(parts.joints()))) {
    throw InputError(
        "the law cannot be exported: near the target it is not smooth enough "
        "for a table; use smooth formulas, or export controller.law: lqr");
  }
  if (parts.needs_model())
    tables.model = TabulateModel(parts, visited, naming.single);
  return tables;
}

}  // namespace

bool DropReplanning(Document& document) {
  constexpr const char* kKey = "controller.swing_up.replan";
  if (document.Find(kKey) == nullptr ||
      !Value(document)["controller"]["swing_up"]["replan"].Flag())
    return false;
  document.Set(kKey, Node::Text("false"));
  return true;
}

Export ExportController(const Experiment& experiment, const Naming& naming) {
  const Parts parts(experiment);
  const Rollout rollout = RollOutLibrary(parts, naming);
  const Tables tables = Tabulate(parts, naming, rollout);
  const Sources sources =
      WriteSources(parts, naming, tables,
                   RecordSelfTest(parts, naming, rollout, tables.law));
  CompiledController compiled(sources, parts);
  return {sources, compiled.state_bytes(), rollout.summary,
          Verify(parts, naming, rollout, compiled)};
}

}  // namespace kinshape::exporting
