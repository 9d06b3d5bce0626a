#pragma once

#include <string>

namespace kinshape {

// A warning about a model file, with advice that the scenario may already have
// followed.
struct Caveat {
  enum class Remedy {
    kNone,
    kInputLimit,
    kDrive,
    kFrictionCompensation,
    kIntegral
  };

  std::string cause;
  Remedy remedy = Remedy::kNone;
  std::string advice = {};
  std::string input = {};  // The one that it is about, if any.

  std::string text() const {
    return advice.empty() ? cause : cause + "; " + advice;
  }
};

}  // namespace kinshape
