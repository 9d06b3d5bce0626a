#include "kinshape/experiment/explanation.h"

#include <fmt/format.h>

#include "kinshape/experiment/loop_checks.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

Finding DescribeScore(const TriedDesign& tried, const TriedDesign& chosen) {
  // A smaller difference may be an accident of the search or of its starts.
  constexpr double kClearlyBetter = 0.8;
  ControllerSettings settings = tried.settings;
  settings.fallback_from.clear();
  Finding row{"score_" + (settings.law == kShapingLaw ? settings.solver.plugin
                                                      : settings.law),
              Verdict::kPass, Evidence::kSampled, tried.score,
              fmt::format("{}: {} recovers {:.0f} % of the starts",
                          &tried == &chosen ? "chosen" : "tried",
                          LawLabel(settings), 100 * tried.share)};
  if (&tried == &chosen) row.message += "; a lower score is better";
  if (settings.law == kLqrLaw && tried.score < kClearlyBetter * chosen.score)
    row.Warn(row.message + ", and is clearly better here",
             "set controller.law: lqr to have it");
  return row;
}

}  // namespace

std::vector<Finding> ExplainDesign(const Experiment& experiment) {
  const Scenario& scenario = experiment.scenario;
  const SearchRecord* search = experiment.search.get();
  const StartBox box = search != nullptr
                           ? search->box
                           : StartBox(experiment.model.system, scenario.target,
                                      experiment.limits, scenario.region);
  std::vector<Finding> rows = CheckMargins(experiment);
  rows.insert(
      rows.end(),
      {{"box", Verdict::kPass, Evidence::kComputed, kNaN,
        fmt::format("starts up to {} from the target, at speeds up to {}, {}{}",
                    ShortList(Span(box.reach().q), 3),
                    ShortList(Span(box.reach().v), 3),
                    scenario.region ? "as `region` gives them"
                                    : "from the machine's scales and limits",
                    box.widened() ? ", widened to hold the scenario's" : "")},
       {"recovered", Verdict::kPass, Evidence::kSampled,
        box.Try(*experiment.laws[0], StartBox::kFreshStarts).share,
        fmt::format("share of {} starts in that box from which the law alone "
                    "settles the ideal loop within {:.3g} s",
                    StartBox::kFreshStarts.count, box.horizon()),
        "region"}});
  for (std::size_t i = 0; search != nullptr && i < search->tried.size(); ++i)
    rows.push_back(DescribeScore(search->tried[i], search->tried[0]));
  return rows;
}

}  // namespace kinshape
