// The simulated machine, where a scenario makes it differ from the model.
#pragma once

#include "kinshape/experiment/machines.h"

namespace kinshape {

// The choice that gives the scenario's plant, where it differs from `model`.
SystemChoice PlantChoice(const Scenario& scenario, const LoadedMachine& model);
// Loads that choice, under the names of the model's joints and inputs.
LoadedMachine LoadPlant(const Registry& registry, SystemChoice choice,
                        const SystemInfo& model);

}  // namespace kinshape
