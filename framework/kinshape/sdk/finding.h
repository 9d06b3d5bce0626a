#pragma once

#include <string>
#include <vector>

#include "kinshape/sdk/types.h"

namespace kinshape {

enum class Verdict { kPass, kWarn, kFail };

// A finding is computed at the one point that it is about, or tested at
// samples, or proved for a whole region.
enum class Evidence { kComputed, kSampled, kProved };

// Identifies the checks whose findings other code acts on.
enum class Check {
  kOther,
  kScene,
  kEquilibrium,
  kContacts,
  kMdPositive,
  kProposition1,
  kVdMinimum,
  kMatching,
  kPoles,
  kMargin,
  kDamping,
  kStart
};

// One row of the output of `kinshape check`.
struct Finding {
  std::string name;
  Verdict verdict = Verdict::kPass;
  Evidence evidence = Evidence::kComputed;
  double figure = kNaN;
  std::string message = {};  // Explains `figure`, or a failure and its fix.
  std::string key = {};      // The scenario key to blame.
  Check check = Check::kOther;
  std::string advice = {};  // The end of `message`, which says what to do.

  void Fail(const std::string& cause, const std::string& fix) {
    verdict = Verdict::kFail;
    message = cause + "; " + fix;
    advice = fix;
  }
  void Warn(const std::string& cause, const std::string& fix) {
    Fail(cause, fix);
    verdict = Verdict::kWarn;
  }
  std::string cause() const {
    return advice.empty()
               ? message
               : message.substr(0, message.size() - advice.size() - 2);
  }
};

inline Verdict PassIf(bool condition) {
  return condition ? Verdict::kPass : Verdict::kFail;
}

inline const char* Name(Verdict verdict) {
  if (verdict == Verdict::kPass) return "pass";
  return verdict == Verdict::kWarn ? "warn" : "fail";
}

inline const char* Name(Evidence evidence) {
  if (evidence == Evidence::kProved) return "proved";
  return evidence == Evidence::kComputed ? "computed" : "sampled";
}

inline const Finding* FirstFailure(const std::vector<Finding>& findings) {
  for (const Finding& finding : findings) {
    if (finding.verdict == Verdict::kFail) return &finding;
  }
  return nullptr;
}

}  // namespace kinshape
