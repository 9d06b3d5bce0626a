#pragma once

#include "kinshape/loop/metrics.h"

namespace kinshape {

// A lasting swing passes through the band too, so a short stay shows nothing.
// This is how much longer than `now` the error has to stay for the run to have
// settled; not positive if that is already decided. docs/results.md has the
// rule.
double StayToConfirm(const MetricsRecorder& metrics, const Law& law,
                     double now);

}  // namespace kinshape
