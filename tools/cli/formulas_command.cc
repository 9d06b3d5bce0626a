#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "kinshape/experiment/formulas.h"

namespace kinshape::cli {

int FormulasCommand(const Options& options, Workbench& workbench) {
  symbolic::SheetOptions style{.expanded_law = options.expand};
  if (options.latex)
    style = {symbolic::Format::kLatex, symbolic::kTypesetDigits};
  const std::vector<symbolic::Section> sections = FormulasOf(
      PrepareValid(LoadScenario(options, workbench), workbench), style);
  if (options.json) {
    PrintJson(FormulasJson(sections));
  } else {
    fmt::print("{}",
               options.latex ? SheetLatex(sections) : SheetText(sections));
  }
  return kExitDone;
}

}  // namespace kinshape::cli
