// From a scenario and logs of its rig to the rig's numbers.
#pragma once

#include <string>
#include <vector>

#include "kinshape/fit/wiring.h"
#include "kinshape/support/parallel.h"

namespace kinshape::fit {

struct Estimate {
  enum class Status {
    kFitted,
    kCombined,      // Only together with others does it show in the motion.
    kUnchanged,     // The logs agree with the user's zero.
    kUndetermined,  // It stays at the user's value.
    kHeld,
    kNoEffect
  };

  std::string name;
  std::string unit;
  double before;
  double value;
  Interval interval;  // It holds the truth with a probability of about 95 %.
  Status status;
};

const char* Name(Estimate::Status status);

struct Fit {
  Eigen::VectorXd x;
  Wiring wiring;
  std::vector<Estimate> estimates;  // In the order of the unknowns.
  std::vector<Eigen::VectorXd> draws;
  // Both are of stretches that were not fitted.
  Errors before;
  Errors after;
  double stretch;  // s
  std::size_t fitted_stretches;
  std::size_t tested_stretches;
  std::vector<std::string> warnings;
};

// The duration of the stretches that a model is judged on.
double StretchDuration(const Settings& settings, double frequency,
                       const std::vector<RigLog>& logs);

// Throws InputError if the logs are too short, or in another unit.
Fit FitLogs(const Unknowns& unknowns, const Settings& settings,
            const std::vector<RigLog>& logs, const ParallelOptions& parallel);

// Says in one sentence how well the model explains the motion.
std::string Judgement(const Errors& errors, const SystemInfo& info);

}  // namespace kinshape::fit
