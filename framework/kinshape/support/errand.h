// Work that is done for another program, such as Python, which has signals and
// threads of its own.
#pragma once

#include <stop_token>

namespace kinshape {

// Not a std::exception, so that no handler of errors takes it for one.
struct Stopped {};

// While it lives, this thread is on an errand, and so are the threads that
// ForEach starts from it.
class Errand {
 public:
  explicit Errand(std::stop_token token);
  Errand(const Errand&) = delete;
  Errand& operator=(const Errand&) = delete;
  ~Errand();

  // This thread's. No stop is possible if it is on no errand.
  static const std::stop_token& Token();

 private:
  std::stop_token outer_;
};

// Slow work calls it often. Throws Stopped if the errand is called off.
void StopIfAsked();

}  // namespace kinshape
