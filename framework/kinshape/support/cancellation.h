// Cancellation of slow work by a host program, such as Python, which has
// signals and threads of its own.
#pragma once

#include <stop_token>

namespace kinshape {

// Thrown by cancelled work. It is no std::exception, so that error handlers let
// it pass.
struct Cancelled {};

// While a scope lives, `token` can cancel the work of this thread and of the
// threads that ForEach starts from it.
class CancellationScope {
 public:
  explicit CancellationScope(std::stop_token token);
  CancellationScope(const CancellationScope&) = delete;
  CancellationScope& operator=(const CancellationScope&) = delete;
  ~CancellationScope();

  // Returns this thread's token. Outside any scope, stop_possible() is false.
  static const std::stop_token& Token();

 private:
  std::stop_token outer_;
};

// Throws Cancelled if this thread's token asks to stop. Slow work calls it
// often.
void ThrowIfCancelled();

}  // namespace kinshape
