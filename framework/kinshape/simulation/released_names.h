// Names that programs written for 0.2.0 could reach, and that kinshape itself
// no longer uses.
#pragma once

#include "kinshape/experiment/experiment.h"

namespace kinshape {

using Brief = DesignProblem;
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

}  // namespace kinshape
