#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>

namespace kinshape::cli {

// Shows progress on standard error for as long as it exists. A terminal gets
// one line with a clock, erased at the end; a file gets a line at every 10 %,
// or every few seconds if the progress is shown only for slow work.
// Print nothing else meanwhile.
class Progress {
 public:
  enum class Show { kAtOnce, kIfSlow };

  // A `total` of zero is work of unknown length.
  explicit Progress(std::string label, std::int64_t total = 0,
                    Show show = Show::kIfSlow);

  void Update(std::int64_t done, std::int64_t total);
  void Update(std::int64_t done) { Update(done, total_); }
  // Returns Update as a callback, which must not outlive this object.
  auto Callback() {
    return
        [this](std::int64_t done, std::int64_t total) { Update(done, total); };
  }

 private:
  using Clock = std::chrono::steady_clock;

  double Seconds() const;

  std::string Line() const;
  void KeepDrawing(const std::stop_token& stop);

  std::string label_;
  Show show_;
  bool terminal_;
  Clock::time_point start_ = Clock::now();
  std::mutex mutex_;
  std::int64_t total_;
  std::int64_t done_ = 0;
  std::int64_t tenth_ = -1;
  std::jthread drawer_;  // Declared last, so that it is joined first.
};

// Calls `work` and returns its result, showing a clock if it is slow.
template <class Work>
auto WithProgress(std::string label, const Work& work) {
  const Progress progress(std::move(label));
  return work();
}

}  // namespace kinshape::cli
