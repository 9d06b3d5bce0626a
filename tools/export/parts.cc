#include "export/parts.h"

#include <algorithm>

#include "kinshape/control/turns.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape::exporting {

Parts::Parts(const Experiment& experiment)
    : experiment(experiment),
      law(*experiment.laws[0]->assembled()),
      period(experiment.scenario.simulation.InputPeriod()),
      model(law.system(), law.target()),
      scale(info(), model),
      input_unit(scale.input),
      domain(DomainExtent(law)),
      pendulums(EndlessHinges(law.system(), {}, law.target())) {
  for (int i = 0; i < input_unit.size(); ++i) {
    const Interval& range = experiment.limits.inputs[i];
    input_unit[i] = std::min(input_unit[i], (range.upper - range.lower) / 2);
  }
}

}  // namespace kinshape::exporting
