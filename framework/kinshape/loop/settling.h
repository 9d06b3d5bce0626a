#pragma once

#include "kinshape/loop/metrics.h"

namespace kinshape {

// Returns how much longer than `now` the error must stay in the band for the
// run to count as settled, since a lasting swing passes through the band too.
// It is not positive if that is decided. docs/results.md has the rule.
double StayToConfirm(const MetricsRecorder& metrics, const Law& law,
                     double now);

}  // namespace kinshape
