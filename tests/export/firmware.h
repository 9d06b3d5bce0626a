// Exported C in single precision, built and called as a microcontroller would.
#pragma once

#include <dlfcn.h>

#include <memory>
#include <stdexcept>
#include <string>

#include "testing/program.h"

namespace kinshape::testing {

class Firmware {
 public:
  // Builds `glue`, which includes the exported C, in the sandbox's `folder`.
  Firmware(const Sandbox& box, const std::string& folder,
           const std::string& glue) {
    box.Write(folder + "/glue.c", glue);
    const Outcome built = box.Shell(
        "cd " + folder +
        " && gcc -std=c99 -O1 -Wall -Wextra -Wpedantic -Wconversion -Wshadow "
        "-Wdouble-promotion -Werror -shared -fPIC glue.c -o glue.so -lm");
    if (built.status != 0) throw std::runtime_error(built.err);
    library_.reset(dlopen(box.Path(folder + "/glue.so").c_str(), RTLD_NOW),
                   dlclose);
  }

  template <class Result, class... Arguments>
  Result Call(const char* name, Arguments... arguments) const {
    return reinterpret_cast<Result (*)(Arguments...)>(
        dlsym(library_.get(), name))(arguments...);
  }

 private:
  std::shared_ptr<void> library_;
};

}  // namespace kinshape::testing
