// The three forms in which a law is exported.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "export/parts.h"
#include "export/table.h"

namespace kinshape::exporting {

struct ExportedLaw {
  enum class Form {
    kLinear,      // The holding input, less `gain` times the state.
    kControlled,  // The IDA-PBC formula, on a table of M, V, G, Mc and Vd.
    kTabulated  // A table of the input's factors on 1, each v[i] and v[i] v[j].
  };

  Form form;
  std::optional<Table> table = {};
  // In the controlled form this is the correction, if there is one.
  std::optional<Eigen::MatrixXd> gain = {};
  Vector least_pivots =
      {};  // Of Mc. Below them the controlled form has no value.
  // Whether the C has a value at this offset from the target.
  std::function<bool(const Vector&)> covers = [](const Vector&) {
    return true;
  };
};

// Takes the first form that fits. `held` has the offsets at which the law is
// known to act. Throws InputError if none fits.
ExportedLaw ChooseForm(const Parts& parts, const std::vector<Vector>& held,
                       bool single);

}  // namespace kinshape::exporting
