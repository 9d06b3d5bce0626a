#include <algorithm>
#include <cmath>
#include <numbers>

#include "kinshape/loop/metrics.h"
#include "kinshape/shaping/checks/checks.h"

namespace kinshape {

double StayToConfirm(const MetricsRecorder& metrics, const Law& law,
                     double now) {
  const double since = metrics.settled_since();
  if (!(2 * since > now)) return 0;
  // While Hd keeps its balance nothing feeds a swing, and each mode is past its
  // next peak in two time constants.
  const bool dissipates = metrics.EnergyBalanceError() < 1e-4;
  double stay = 2 * metrics.longest_visit();
  for (const std::complex<double>& pole : ClosedLoopPoles(law)) {
    stay = std::max(
        stay, std::min(2 * std::numbers::pi / std::abs(pole),
                       dissipates ? 2 / std::abs(pole.real()) : kInfinity));
  }
  return std::min(stay, since) - (now - since);
}

}  // namespace kinshape
