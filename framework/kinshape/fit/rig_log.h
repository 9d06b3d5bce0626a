// A log of a real machine, in the units and the order of its model.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/fit/settings.h"

namespace kinshape::fit {

// The rows from `begin` up to, but without, `end`.
struct Rows {
  int begin = 0;
  int end = 0;

  int size() const { return end - begin; }
};

// Each matrix has a column for each row of the log.
struct RigLog {
  std::string file;
  int index = 0;             // Among the logs of the fit.
  std::vector<double> time;  // It starts at zero, and rises.
  Eigen::MatrixXd q;
  Eigen::MatrixXd u;
  Eigen::MatrixXd force;    // It has no rows if the log has no known force.
  std::vector<Rows> spans;  // No span has a gap in it.
  double period = 0;        // The median time between rows.
  Vector noise;             // The standard deviation of each position's noise.
  // The column that each quantity was read from, with the scale that was used.
  std::map<std::string, ColumnChoice> sources;
  std::vector<std::string> notes;  // What was assumed, skipped or mended.
};

// `experiment` needs no design. Throws InputError, naming the file and the
// column, for what is missing or ambiguous, and at once if the files together
// are too large.
std::vector<RigLog> ReadRigLogs(const std::vector<std::filesystem::path>& files,
                                const Experiment& experiment);

// The scale of the machine's motions about its target.
NaturalScale ScaleOf(const Experiment& experiment);

// Throws InputError if the base is neither fixed nor rolling.
void RequireFittableBase(const Experiment& experiment);

}  // namespace kinshape::fit
