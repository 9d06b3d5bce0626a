// A sweep's runs, counted into bins.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "drawing/axis.h"
#include "report/names.h"
#include "report/run_data.h"

namespace kinshape::report {

struct Spread {
  double least = kNaN;
  double greatest = kNaN;
  double total = 0;
  double count = 0;

  void Add(double value) {
    if (!std::isfinite(value)) return;
    least = std::fmin(least, value);
    greatest = std::fmax(greatest, value);
    total += value;
    ++count;
  }
  double mean() const { return total / count; }
};

// The runs that fall into one bin.
struct Outcomes {
  double runs = 0;
  double settled = 0;
  double converging = 0;  // They have not settled yet.
  double fallbacks = 0;
  std::map<std::size_t, Spread> metrics;  // Keys index SweepData::metrics.

  double percent() const { return 100 * settled / runs; }
  // Wilson's 95 % confidence interval for percent().
  Interval Confidence() const {
    constexpr double kZ = 1.959964;
    const double center = (settled + kZ * kZ / 2) / (runs + kZ * kZ);
    const double half =
        kZ * std::sqrt(settled * (runs - settled) / runs + kZ * kZ / 4) /
        (runs + kZ * kZ);
    return {100 * std::max(0.0, center - half),
            100 * std::min(1.0, center + half)};
  }
};

// A bin for each value of a grid, or equal bins for a random or very fine axis.
struct SweepBins {
  std::string key;
  int column = 0;
  int state_index = -1;  // Index in (q, v) if the key is initial.q or .v.
  Quantity quantity = {};
  bool random = false;
  std::set<double> values = {};
  Spread spread = {};
  std::vector<double> centers = {};
  std::vector<double> edges = {};

  void Observe(double value) {
    spread.Add(value);
    if (values.size() <= kMostValues && std::isfinite(value))
      values.insert(value);
  }

  void Divide(int bins) {
    centers.assign(values.begin(), values.end());
    if (values.size() > kMostValues || (random && std::ssize(values) > bins)) {
      centers.resize(bins);
      for (int i = 0; i < bins; ++i)
        centers[i] = std::lerp(spread.least, spread.greatest, (i + 0.5) / bins);
    }
    if (centers.empty()) centers = {0};
    const std::size_t last = centers.size() - 1;
    edges = {centers[0] - (last > 0 ? centers[1] - centers[0] : 1) / 2};
    for (std::size_t i = 0; i < last; ++i)
      edges.push_back((centers[i] + centers[i + 1]) / 2);
    edges.push_back(2 * centers[last] - edges.back());
  }

  std::size_t Bin(double value) const {
    return std::upper_bound(edges.begin() + 1, edges.end() - 1, value) -
           edges.begin() - 1;
  }
  std::string label() const { return WithUnit(quantity.name, quantity.unit); }
  Interval range() const { return {edges.front(), edges.back()}; }

  static constexpr std::size_t kMostValues = 101;
};

struct SweepData {
  explicit SweepData(const Folder& folder);

  std::vector<SweepBins> axes;
  // Whether any axis is random. If none is, a share is exact for its grid.
  bool random = false;
  std::vector<Quantity> metrics;  // The settling time is the first.
  std::map<std::string, double> statuses;
  // The runs by their law. It is empty for a sweep of version 0.2.0 or earlier.
  std::map<std::string, Outcomes> by_law;
  // How many runs have each warning. Only the first thousand texts are counted.
  std::map<std::string, double> warnings;
  Outcomes all;
  std::vector<std::map<std::size_t, Outcomes>> by_axis;
  // The runs by their bins on the first two axes.
  std::map<std::pair<std::size_t, std::size_t>, Outcomes> by_pair;
};

}  // namespace kinshape::report
