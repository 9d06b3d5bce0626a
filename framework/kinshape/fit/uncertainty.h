// What a fit knows of its unknowns, as a normal distribution of x.
#pragma once

#include <vector>

#include "kinshape/fit/shooting.h"

namespace kinshape::fit {

// It has an entry for every unknown. Those that are not fitted have no
// variance.
struct Posterior {
  // Takes it from a solved problem. The covariance is the sandwich estimate
  // over groups of stretches, which allows for errors that are not white.
  Posterior(Shooting& shooting, const std::vector<int>& free);

  double Deviation(int i) const;
  // Conditions on x[i] = value.
  void Fix(int i, double value);

  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
  // By this factor the groups disagree more than their weights expect.
  double overconfidence = 1;
};

// Returns the unknowns that can stay at the user's values: zeros that the logs
// do not contradict, and then those that the logs leave open. It fixes them in
// `posterior`. `model_errs` says that the errors are more than noise.
std::vector<int> KeepUndetermined(const Unknowns& unknowns, bool model_errs,
                                  Posterior& posterior);

// Draws values of x that explain the logs about as well as the mean does.
std::vector<Eigen::VectorXd> Draw(const Unknowns& unknowns,
                                  const Posterior& posterior,
                                  const std::vector<Stretch>& stretches,
                                  int count, int jobs);

}  // namespace kinshape::fit
