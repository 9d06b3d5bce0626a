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
  // Divides the logs' information by the square of `factor`. What they leave
  // open stays as uncertain as the user's own numbers.
  void Widen(double factor);
  // Conditions on x[i] = value.
  void Fix(int i, double value);

  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
  // By this factor the groups disagree more than their weights expect.
  double overconfidence = 1;
};

// A log shows only the sum of the common offset and its own. This takes the
// median log's zero as the common one, and returns the unknowns that it has
// fixed.
std::vector<int> PinMedianZeros(const Unknowns& unknowns, Posterior& posterior);

// What the model lacks can pass for a spring, a dead zone or a log's own zero,
// and these change what the controller or the user does. So this returns those
// that are not clearly there, and fixes them at zero in `posterior`.
std::vector<int> DropUnproven(const Unknowns& unknowns, Posterior& posterior);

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
