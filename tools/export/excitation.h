// The excitation as C, tried on the scenario's plant.
#pragma once

#include <vector>

#include "export/sources.h"
#include "kinshape/fit/excitation.h"
#include "kinshape/loop/summary.h"

namespace kinshape::exporting {

struct ExportedExcitation {
  fit::Excitation design;
  std::vector<SourceFile> files = {};  // The header, the source and the log.
  Summary run = {};
  Vector moved = {};  // The farthest that each joint went from its rest.
  bool stopped = false;
  int baud = 0;  // The least common rate that carries the log.
};

// Returns a balancer's scenario with what its excitation needs of the
// controller.
Document AskForExcitation(const Experiment& loaded);

// `experiment` needs a design only if it is a balancer's. Throws InputError if
// the machine cannot be excited, or the C not be compiled.
ExportedExcitation ExportExcitation(const Experiment& experiment,
                                    const Naming& naming);

}  // namespace kinshape::exporting
