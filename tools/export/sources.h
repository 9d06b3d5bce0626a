// The text of the exported files.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "export/c_text.h"
#include "export/law_forms.h"
#include "export/parts.h"
#include "export/table.h"

namespace kinshape::exporting {

struct Naming {
  std::string name = "controller";
  bool single = false;  // The precision.

  // The largest error allowed, relative to u or, near zero, to its unit.
  double tolerance() const { return single ? 2e-3 : 1e-6; }
};

// One call of a controller.
struct Call {
  Vector q;
  Vector v;
  bool after_reset = false;
  int code = runtime::kOk;
  Vector u = {};
  Mode mode = Mode::kHolding;
  // Resets the observers before the call, but not the swing-up.
  bool forgetting = false;
  Vector target = {};  // Where the machine should be.
  int design = 0;
  // After a reset, it waits for the machine to be ready, as it does on a rig.
  bool waits = false;
};

struct Tables {
  std::vector<ExportedLaw> laws;  // One for each design.
  std::optional<Table> model;
};

// A request for a table of the law, with no sampler yet.
TableRequest LawRequest(const Parts& parts, const std::vector<Vector>& held,
                        bool single);

// Every law here is quadratic in the velocity, so each input is a few functions
// of the position. `held` has the offsets at which the law is known to act.
Table TabulateLaw(const Parts& parts, const std::vector<Vector>& held,
                  bool single);

// The resisting force in the same form, then M, G and V.
Table TabulateModel(const Parts& parts, const std::vector<Vector>& visited,
                    bool single);

struct SourceFile {
  std::string name;
  std::string text;
};

struct Sources {
  std::vector<SourceFile> files;  // The header, the controller, the self-test.
  SourceFile probe;               // What `export` calls them through.
  std::size_t constant_bytes = 0;
};

// Sets what every exported header states, and returns the name in capitals.
std::string SetNames(const Experiment& experiment, const Naming& naming,
                     CText& text);

Sources WriteSources(const Parts& parts, const Naming& naming,
                     const Tables& tables, const std::vector<Call>& self_test);

// Gives the templates the text of the run-time controller, with `name` and
// `capitals` in place of its word "controller", and its parameters.
void SetRuntime(const Parts& parts, const std::string& name,
                const std::string& capitals, CText& text);

}  // namespace kinshape::exporting
