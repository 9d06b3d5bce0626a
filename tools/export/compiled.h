#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "export/sources.h"

namespace kinshape::exporting {

// The bytes of a shared library. Throws InputError if there is no compiler, or
// it fails.
std::string CompileLibrary(const std::vector<SourceFile>& files);

// C files, built by this computer's compiler and loaded.
class CompiledFiles {
 public:
  // Throws InputError if there is no compiler, or it fails.
  CompiledFiles(std::vector<SourceFile> files, const SourceFile& probe);

  template <class Function>
  Function* Find(const char* name) const {
    return reinterpret_cast<Function*>(AddressOf(name));
  }

 private:
  void* AddressOf(const char* name) const;

  std::shared_ptr<void> library_;
};

// The exported controller. It has one state.
class CompiledController {
 public:
  // `parts` must outlive it.
  CompiledController(const Sources& sources, const Parts& parts);

  // Fills in the results of `call`.
  void Step(Call& call);
  // Runs the self-test, and returns how many of its steps are wrong.
  int SelfTest() const;
  std::size_t state_bytes() const { return state_bytes_; }

 private:
  const Parts& parts_;
  CompiledFiles files_;
  int (*step_)(void*, int, int, const double*, const double*, double*, double*,
               int*) = nullptr;
  std::size_t state_bytes_ = 0;
  std::vector<double> state_;
};

}  // namespace kinshape::exporting
