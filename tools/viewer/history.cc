#include "viewer/history.h"

#include <algorithm>

#include <fmt/format.h>

namespace kinshape::viewer {

void History::Add(const Sample& sample) {
  constexpr std::size_t kMaxSamples = 40'000;
  // The newest sample is always kept, in place of one that came too soon.
  if (samples_.size() >= 2 &&
      end_time() - samples_[samples_.size() - 2].time < spacing_)
    samples_.pop_back();
  if (samples_.size() == kMaxSamples) {
    for (std::size_t i = 1; i < kMaxSamples / 2; ++i)
      samples_[i] = samples_[2 * i];
    samples_.resize(kMaxSamples / 2);
    spacing_ = 2 * end_time() / kMaxSamples;
  }
  samples_.push_back(sample);
}

std::span<const Sample> History::Until(double time) const {
  return {samples_.begin(),
          std::partition_point(
              samples_.begin() + 1, samples_.end(),
              [&](const Sample& sample) { return sample.time <= time; })};
}

Sample History::At(double time) const {
  const std::size_t count = Until(time).size();
  Sample sample = samples_[count - 1];
  if (count == samples_.size()) return sample;
  const Sample& next = samples_[count];
  const double share = (time - sample.time) / (next.time - sample.time);
  sample.time = time;
  sample.q += share * (next.q - sample.q);
  sample.u += share * (next.u - sample.u);
  return sample;
}

std::string ModeText(std::span<const Sample> past) {
  const std::optional<Mode> mode = past.back().mode;
  if (!mode) return "";
  const auto other =
      std::find_if(past.rbegin(), past.rend(),
                   [&](const Sample& sample) { return sample.mode != mode; });
  return fmt::format("{} since {:.2f} s", Name(*mode), other.base()->time);
}

}  // namespace kinshape::viewer
