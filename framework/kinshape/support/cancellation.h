// Work that is done for another program, such as Python, which has signals and
// threads of its own.
#pragma once

#include <stop_token>

namespace kinshape {

// Not a std::exception, so that no handler of errors takes it for one.
struct Cancelled {};

// While it lives, this thread is on an errand, and so are the threads that
// ForEach starts from it.
class CancellationScope {
 public:
  explicit CancellationScope(std::stop_token token);
  CancellationScope(const CancellationScope&) = delete;
  CancellationScope& operator=(const CancellationScope&) = delete;
  ~CancellationScope();

  // This thread's. No stop is possible if it is on no errand.
  static const std::stop_token& Token();

 private:
  std::stop_token outer_;
};

// Slow work calls it often. Throws Stopped if the errand is called off.
void ThrowIfCancelled();

}  // namespace kinshape
