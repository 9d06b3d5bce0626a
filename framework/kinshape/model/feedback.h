// What can be measured of any law by calling it.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "kinshape/model/lqr.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/sdk/finding.h"
#include "kinshape/sdk/law.h"

namespace kinshape {

// The law's gain at its target, by differences: u = u* - gain (q - target, v).
Eigen::MatrixXd MeasuredGain(const Law& law);

// The poles of the linearised loop, with joint damping and integral action,
// slowest first.
std::vector<std::complex<double>> ClosedLoopPoles(const Law& law);
void DropNearest(double value, std::vector<std::complex<double>>& poles);
std::string PolesText(const std::vector<std::complex<double>>& poles);

// How far the domain reaches from the target along each coordinate. An end
// beyond a full turn is given as infinite.
std::vector<Interval> DomainExtent(const Law& law);
Finding DescribeDomain(const Law& law, const std::vector<Interval>& extent);

}  // namespace kinshape
