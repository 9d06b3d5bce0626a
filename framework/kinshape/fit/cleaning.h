// Mends the faults that recorded signals commonly have.
#pragma once

#include <vector>

#include "kinshape/fit/rig_log.h"

namespace kinshape::fit {

// The value below which this share of `values` lies. They must not be empty.
double Quantile(std::vector<double> values, double share);

// `columns` holds the time first. Drops the rows that repeat the one before,
// and spreads other rows of one time evenly up to the next time. Returns how
// many rows it dropped or moved.
int MendRepeatedTimes(std::vector<std::vector<double>>& columns);

// Returns the spans between gaps and restarts of the clock. It moves the times
// so that they start at zero and rise.
std::vector<Rows> SplitAtGaps(std::vector<double>& time);

// Returns `values`, which were logged at `from`, at the times `to`. If they are
// `held`, each result is their mean until the next of those times.
std::vector<double> Resampled(const std::vector<double>& from,
                              const std::vector<double>& values,
                              const std::vector<double>& to, bool held);

// Takes out the overflows of a counter of 16, 24 or 32 bits. Returns its bits,
// or zero if there were none.
int UnwrapCounter(std::vector<double>& position);

// Takes out jumps of whole turns. Returns whether there were any.
bool Unwrap(std::vector<double>& angle);

// Both replace readings that leave their neighbours for a row or two, and
// return how many. An input may rightly jump, so it must leave its whole range.
int RemovePositionSpikes(const std::vector<double>& time, Rows span,
                         std::vector<double>& position);
int RemoveInputSpikes(std::vector<double>& input);

// Estimates the standard deviation of a smooth signal's noise and rounding.
double NoiseOf(const std::vector<double>& signal);

}  // namespace kinshape::fit
