// The header for a loop of one's own: LoadLaw, Workbench and Experiment.
#pragma once

#include "kinshape/control/lqr_law.h"
#include "kinshape/experiment/experiment.h"

namespace kinshape {

// Values of Scenario::law, for programs that name them so.
struct LawKind {
  static constexpr const char* kShaping = "shaping";
  static constexpr const char* kLqr = "lqr";
};

// The names that 0.2.0 used.
using Brief = DesignProblem;
using Crew = ParallelOptions;
using Figure = Metric;
using NumberSpace = ParameterSpace;
using Numbers = DesignParameters;
using Repertoire = TrajectoryLibrary;
inline const std::vector<std::string>& FigureNames(bool swing_up = false) {
  return MetricNames(swing_up);
}

}  // namespace kinshape
