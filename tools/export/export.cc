#include "export/export.h"

#include "export/sources.h"
#include "kinshape/scenario/value.h"

namespace kinshape::exporting {
namespace {

Tables Tabulate(const Parts& parts, const Naming& naming,
                const LibraryRun& library_run) {
  const std::vector<Parts> designs = parts.Designs();
  std::vector<Vector> visited;
  std::vector<std::vector<Vector>> held(designs.size());
  for (const Call& call : library_run.calls) {
    Vector nearest = call.q - parts.law.target();
    for (const int hinge : parts.pendulums)
      nearest[hinge] -= runtime::NearestTurns(nearest[hinge]);
    visited.push_back(nearest);
    const RuntimeLaw& law = designs[call.design].law;
    const Vector seen = law.parameters().schedule.on
                            ? Vector(call.q - call.target + law.target())
                            : call.q;
    if (call.mode == Mode::kHolding)
      held[call.design].emplace_back(law.OnTargetsTurn(seen) - law.target());
  }
  Tables tables;
  for (const Parts& design : designs) {
    tables.laws.push_back(
        ChooseForm(design, held[tables.laws.size()], naming.single));
    if (!tables.laws.back().covers(Vector::Zero(parts.joints()))) {
      throw InputError(
          "the law cannot be exported: near the target it is not smooth enough "
          "for a table; use smooth formulas, or export controller.law: lqr");
    }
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

Export ExportController(
    const Experiment& experiment, const Naming& naming,
    const std::function<void(std::int64_t, std::int64_t)>& progress) {
  Parts parts(experiment);
  parts.progress = progress;
  const LibraryRun library_run = RollOutLibrary(parts, naming);
  const Tables tables = Tabulate(parts, naming, library_run);
  const Sources sources =
      WriteSources(parts, naming, tables,
                   RecordSelfTest(parts, naming, library_run, tables.laws[0]));
  CompiledController compiled(sources, parts);
  return {sources, compiled.state_bytes(), library_run.summary,
          Verify(parts, naming, library_run, compiled)};
}

}  // namespace kinshape::exporting
