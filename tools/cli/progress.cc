#include "cli/progress.h"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstdio>
#include <functional>

#include <fmt/format.h>

namespace kinshape::cli {

Progress::Progress(std::string label, std::int64_t total, Show show)
    : label_(std::move(label)),
      show_(show),
      terminal_(isatty(STDERR_FILENO) == 1),
      total_(total) {
  if (terminal_)
    drawer_ = std::jthread(std::bind_front(&Progress::KeepDrawing, this));
}

void Progress::Update(std::int64_t done, std::int64_t total) {
  const std::lock_guard lock(mutex_);
  total_ = std::max<std::int64_t>(total, 1);
  done_ = std::min(done, total_);
  if (terminal_ || done_ * 10 / total_ == tenth_) return;
  tenth_ = done_ * 10 / total_;
  if (IsDue()) std::fputs((Line() + "\n").c_str(), stderr);
}

double Progress::Seconds() const {
  return std::chrono::duration<double>(Clock::now() - start_).count();
}

// A command may be silent on a terminal for 2 s in all. It has several phases,
// so each one shows after 0.7 s.
bool Progress::IsDue() const {
  return show_ == Show::kAtOnce || Seconds() > (terminal_ ? 0.7 : 2);
}

std::string Progress::Line() const {
  constexpr int kWidth = 30;
  if (total_ == 0) return fmt::format("{}... {:.0f} s", label_, Seconds());
  return fmt::format("{} [{:<{}}] {:3}% {}/{} {:.0f} s", label_,
                     std::string(done_ * kWidth / total_, '#'), kWidth,
                     done_ * 100 / total_, done_, total_, Seconds());
}

void Progress::KeepDrawing(const std::stop_token& stop) {
  constexpr const char* kEraseLine = "\r\033[K";
  std::condition_variable_any timer;
  std::unique_lock lock(mutex_);
  bool drawn = false;
  while (!timer.wait_for(lock, stop, std::chrono::milliseconds(100),
                         [&] { return stop.stop_requested(); })) {
    if (!IsDue()) continue;
    std::fputs((kEraseLine + Line()).c_str(), stderr);
    drawn = true;
  }
  if (drawn) std::fputs(kEraseLine, stderr);
}

}  // namespace kinshape::cli
