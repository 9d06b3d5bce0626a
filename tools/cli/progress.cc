#include "cli/progress.h"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstdio>
#include <functional>
#include <limits>

#include <fmt/format.h>

namespace kinshape::cli {

Progress::Progress(std::string label, std::int64_t total, Show show)
    : label_(std::move(label)),
      show_(show),
      terminal_(isatty(STDERR_FILENO) == 1),
      total_(total),
      drawer_(std::bind_front(&Progress::KeepDrawing, this)) {}

void Progress::Update(std::int64_t done, std::int64_t total) {
  const std::lock_guard lock(mutex_);
  total_ = std::max<std::int64_t>(total, 1);
  done_ = std::min(done, total_);
  if (terminal_ || show_ != Show::kAtOnce || done_ * 10 / total_ == tenth_)
    return;
  tenth_ = done_ * 10 / total_;
  std::fputs((Line() + "\n").c_str(), stderr);
}

double Progress::Seconds() const {
  return std::chrono::duration<double>(Clock::now() - start_).count();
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
  // A command may be silent on a terminal for 2 s in all. It has several
  // phases, so each one shows after 0.7 s.
  double due = terminal_ ? 0.7 : 2;
  if (show_ == Show::kAtOnce)
    due = terminal_ ? 0 : std::numeric_limits<double>::infinity();
  bool drawn = false;
  while (!timer.wait_for(lock, stop, std::chrono::milliseconds(100),
                         [&] { return stop.stop_requested(); })) {
    if (Seconds() < due) continue;
    std::fputs((terminal_ ? kEraseLine + Line() : Line() + "\n").c_str(),
               stderr);
    drawn = terminal_;
    if (!terminal_) due = Seconds() + 2 + due / 4;
  }
  if (drawn) std::fputs(kEraseLine, stderr);
}

}  // namespace kinshape::cli
