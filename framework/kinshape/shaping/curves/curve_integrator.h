#pragma once

#include <cstdint>
#include <memory>

#include "kinshape/shaping/curves/field.h"

namespace kinshape {

// Follows the curve of X from a configuration to the section. Works for every
// system, and is what the tables are built from or tested against. Each thread
// has its own; it allocates only when constructed.
class CurveIntegrator {
 public:
  enum class Detail {
    kValues,
    kValuesAndGradients,
    // The same within a budget of work, as a controller's call needs. It gives
    // up digits as the budget runs out, and then counts as outside the domain.
    kWithinBudget
  };

  virtual ~CurveIntegrator() = default;

  // Returns false outside the domain.
  virtual bool Evaluate(const Vector& q, CurvePoint& point) = 0;

  // Counts the evaluations of the field: a deterministic measure of effort.
  virtual std::int64_t work() const = 0;
};

std::unique_ptr<CurveIntegrator> MakeIntegrator(const Field& field,
                                                CurveIntegrator::Detail detail);

}  // namespace kinshape
