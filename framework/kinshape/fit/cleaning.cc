#include "kinshape/fit/cleaning.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "kinshape/model/turns.h"

namespace kinshape::fit {
namespace {

// A spike leaves its neighbours by this many times their own spread.
constexpr double kSpike = 5;

// The median of the `Count` values around `at`, within `span`.
template <int Count>
double MedianAround(const std::vector<double>& values, Rows span, int at) {
  std::array<double, Count> near;
  std::copy_n(
      values.begin() + std::clamp(at - Count / 2, span.begin, span.end - Count),
      Count, near.begin());
  std::ranges::nth_element(near, near.begin() + Count / 2);
  return near[Count / 2];
}

}  // namespace

double Quantile(std::vector<double> values, double share) {
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(
                           share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

int MendRepeatedTimes(std::vector<std::vector<double>>& columns) {
  std::vector<double>& time = columns[0];
  const std::size_t rows = time.size();
  std::size_t kept = 1;
  for (std::size_t row = 1; row < rows; ++row) {
    if (std::ranges::all_of(columns, [&](const std::vector<double>& column) {
          return column[row] == column[kept - 1];
        }))
      continue;
    for (std::vector<double>& column : columns) column[kept] = column[row];
    ++kept;
  }
  for (std::vector<double>& column : columns) column.resize(kept);
  std::size_t mended = rows - kept;
  for (std::size_t first = 0, next = 0; first < kept; first = next) {
    while (next < kept && time[next] == time[first]) ++next;
    for (std::size_t row = first + 1;
         row < next && next < kept && time[next] > time[first]; ++row, ++mended)
      time[row] = std::lerp(
          time[first], time[next],
          static_cast<double>(row - first) / static_cast<double>(next - first));
  }
  return static_cast<int>(mended);
}

std::vector<Rows> SplitAtGaps(std::vector<double>& time) {
  std::vector<double> steps;
  for (std::size_t row = 1; row < time.size(); ++row) {
    if (time[row] > time[row - 1]) steps.push_back(time[row] - time[row - 1]);
  }
  if (steps.empty()) return {};
  constexpr double kGap = 4.5;  // In ordinary steps.
  const double longest = kGap * Quantile(steps, 0.9);
  std::vector<Rows> spans{{0, 1}};
  double shift = -std::exchange(time[0], 0);
  for (int row = 1; row < std::ssize(time); ++row) {
    const double step = time[row] + shift - time[row - 1];
    if (step <= 0 || step > longest) spans.push_back({row, row});
    // A wrong time stamp must not stretch the plots of all the others.
    if (step <= 0 || step > 1000 * longest) shift += longest - step;
    time[row] += shift;
    ++spans.back().end;
  }
  return spans;
}

std::vector<double> Resampled(const std::vector<double>& from,
                              const std::vector<double>& values,
                              const std::vector<double>& to, bool held) {
  std::vector<double> result(to.size());
  std::size_t last = 0;  // The last value at or before the present time.
  for (std::size_t row = 0; row < to.size(); ++row) {
    while (last + 1 < from.size() && from[last + 1] <= to[row]) ++last;
    result[row] = values[last];
    const double end = to[std::min(row + 1, to.size() - 1)];
    for (std::size_t next = last + 1; next < from.size(); ++next) {
      const double change = values[next] - values[next - 1];
      if (!held && to[row] > from[last])
        result[row] +=
            change * (to[row] - from[last]) / (from[next] - from[last]);
      if (!held || from[next] >= end || from[next] <= to[row]) break;
      result[row] += change * (end - from[next]) / (end - to[row]);
    }
  }
  return result;
}

int UnwrapCounter(std::vector<double>& position) {
  const auto [least, most] = std::ranges::minmax(position);
  double count = kInfinity;
  std::vector<double> jumps;
  for (std::size_t row = 2; row < position.size(); ++row) {
    const double step = position[row] - position[row - 1];
    const double before = position[row - 1] - position[row - 2];
    if (step != 0) count = std::min(count, std::abs(step));
    if (std::abs(step) > (most - least) / 2 &&
        std::abs(before) < (most - least) / 2)
      jumps.push_back(std::abs(step - before));
  }
  if (jumps.empty()) return 0;
  const double span = Quantile(jumps, 0.5);
  const double bits = std::log2(span / count);
  if (bits < 15 || std::abs(std::remainder(bits, 8)) > 0.01) return 0;
  for (double before = 0; double& value : position)
    before = value -= span * std::round((value - before) / span);
  return static_cast<int>(std::lround(bits));
}

bool Unwrap(std::vector<double>& angle) {
  int wraps = 0;
  for (int row = 1; row < std::ssize(angle); ++row) {
    // A spike in the last reading must not pass for a turn, so a jump is taken
    // from the reading before it if that is nearer.
    double jump = std::remainder(angle[row] - angle[row - 1], kFullTurn);
    int from = row - 1;
    for (int back = std::max(0, row - 3); back < row - 1; ++back) {
      const double other = std::remainder(angle[row] - angle[back], kFullTurn);
      if (std::abs(jump) < 2 || std::abs(other) > 0.5) continue;
      jump = other;
      from = back;
    }
    const double turns =
        std::round((angle[from] + jump - angle[row]) / kFullTurn);
    angle[row] += turns * kFullTurn;
    wraps += turns != 0 ? 1 : 0;
  }
  return wraps > 0;
}

int RemovePositionSpikes(const std::vector<double>& time, Rows span,
                         std::vector<double>& position) {
  constexpr int kNear = 11;
  if (span.size() <= kNear) return 0;
  const std::vector<double> read(position.begin() + span.begin,
                                 position.begin() + span.end);
  const Rows all{0, span.size()};
  std::vector<double> steps(read.size());
  std::vector<double> moves;
  for (int i = 1; i < all.end; ++i) {
    steps[i] = std::abs(read[i] - read[i - 1]);
    if (steps[i] > 0) moves.push_back(steps[i]);
  }
  if (moves.empty()) return 0;
  // A small move is one count of the encoder, or its noise.
  const double least = Quantile(moves, 0.05);
  const auto is_spike = [&](int i) {
    return std::abs(read[i] - MedianAround<5>(read, all, i)) >
           kSpike * (MedianAround<kNear>(steps, all, i) + least);
  };
  int spikes = 0;
  for (int i = 0, before = -1; i < all.end; ++i) {
    if (!is_spike(i)) {
      before = i;
      continue;
    }
    int after = i + 1;
    while (after < std::min(i + 3, all.end) && is_spike(after)) ++after;
    const double* at = &time[span.begin];
    position[span.begin + i] =
        before < 0 || after == all.end
            ? MedianAround<5>(read, all, i)
            : std::lerp(read[before], read[after],
                        (at[i] - at[before]) / (at[after] - at[before]));
    ++spikes;
  }
  return spikes;
}

int RemoveInputSpikes(std::vector<double>& input) {
  const Rows all{0, static_cast<int>(input.size())};
  const double range = Quantile(input, 0.98) - Quantile(input, 0.02);
  const std::vector<double> read = input;
  int spikes = 0;
  for (int i = 0; range > 0 && all.size() >= 5 && i < all.end; ++i) {
    const double median = MedianAround<5>(read, all, i);
    if (std::abs(read[i] - median) <= kSpike * range) continue;
    input[i] = median;
    ++spikes;
  }
  return spikes;
}

double NoiseOf(const std::vector<double>& signal) {
  // A third difference of white noise has 20 times its variance.
  std::vector<double> all{0};
  std::vector<double> moving;
  for (std::size_t i = 3; i < signal.size(); ++i) {
    all.push_back(std::abs(signal[i] - signal[i - 3] -
                           3 * (signal[i - 1] - signal[i - 2])));
    if (all.back() > 1e-5) moving.push_back(all.back());
  }
  const double white = Quantile(all, 0.8) / (1.28 * std::sqrt(20.0));
  // A slow encoder mostly stands still, and then moves by one count.
  return moving.empty()
             ? white
             : std::max(white, Quantile(moving, 0.1) / std::sqrt(12.0));
}

}  // namespace kinshape::fit
