#include "kinshape/experiment/formulas.h"

#include <nlohmann/json.hpp>

namespace kinshape {

std::vector<symbolic::Section> FormulasOf(
    const Experiment& experiment, const symbolic::SheetOptions& options) {
  experiment.RequireValid();
  const Scenario& scenario = experiment.scenario;
  const Law& whole = *experiment.laws[0];
  // The last plugin in use is the solver, or else the law.
  std::vector<symbolic::Section> sections =
      symbolic::LawSheet(whole.local(), scenario, experiment.plugins.back(),
                         scenario.system.request.typed, options);
  if (whole.period() > 0 || scenario.swing_up || scenario.path ||
      !scenario.schedule.empty() || scenario.rig.friction ||
      scenario.rig.dead_zone)
    sections.push_back(
        {"Further stages",
         "This is the law near the first target. The scenario "
         "adds to it, and `kinshape export` writes all of that."});
  return sections;
}

Json FormulasJson(const std::vector<symbolic::Section>& sections) {
  Json list = Json::array();
  for (const symbolic::Section& section : sections) {
    Json equations = Json::array();
    for (const auto& [name, left, right] : section.equations)
      equations.push_back({{"name", name}, {"left", left}, {"right", right}});
    list.push_back({{"title", section.title},
                    {"note", section.note},
                    {"equations", equations}});
  }
  return {{"sections", list}};
}

}  // namespace kinshape
