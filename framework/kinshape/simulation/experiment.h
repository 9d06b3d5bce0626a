// The header for a loop of one's own: LoadLaw, Workbench and Experiment.
#pragma once

#include "kinshape/experiment/experiment.h"

namespace kinshape {

// Values of Scenario::law, for programs that name them so.
struct LawKind {
  static constexpr const char* kShaping = kShapingLaw;
  static constexpr const char* kLqr = kLqrLaw;
};

// Programs written for 0.2.0 could reach these names.
struct Brief {
  const Registry& registry;
  Machine model;
  Limits limits;
  Scenario scenario;
  ParallelOptions crew = {};

  const SystemInfo& info() const { return model.system->info(); }
  Linearization AtTarget() const { return {*model.system, scenario.target}; }
  Brief With(Scenario other) const {
    return {registry, model, limits, std::move(other), crew};
  }
};
using Crew = ParallelOptions;
using Design = Experiment;
using Figure = Metric;
using NumberSpace = ParameterSpace;
using Numbers = DesignParameters;
using Repertoire = TrajectoryLibrary;

inline const std::vector<std::string>& FigureNames(bool swing_up = false) {
  return MetricNames(swing_up);
}

RigChoice ReadRig(const Value& controller,
                  const std::vector<std::string>& joints);
void WriteRig(const RigChoice& choice, Node& controller);
bool RestoreFormulas(const Document& written, const Parameters& constants,
                     Document& filled);

}  // namespace kinshape
