#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "export/sources.h"

namespace kinshape::exporting {

// The exported files, built by this computer's C compiler and loaded. It has
// one state.
class CompiledController {
 public:
  // Throws InputError if there is no compiler, or it fails.
  CompiledController(const Sources& sources, int inputs);

  // Fills in the results of `call`.
  void Step(Call& call);
  // Runs the self-test, and returns how many of its steps are wrong.
  int SelfTest() const;
  std::size_t state_bytes() const { return state_bytes_; }

 private:
  template <class Function>
  Function* Find(const char* name) const;

  int inputs_;
  std::shared_ptr<void> library_;
  int (*step_)(void*, int, int, const double*, const double*, double*,
               int*) = nullptr;
  std::size_t state_bytes_ = 0;
  std::vector<double> state_;
};

}  // namespace kinshape::exporting
