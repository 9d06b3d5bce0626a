// Tables of z, sigma and P, made at design time to spare the control law the
// integration along the curves of X.
#pragma once

#include <memory>
#include <string>

#include "kinshape/shaping/curves/field.h"

namespace kinshape {

// Immutable.
class CurveTable {
 public:
  enum class Lookup { kFound, kOutsideDomain, kNotTabulated };

  virtual ~CurveTable() = default;
  virtual Lookup Find(const Vector& q, CurvePoint& point) const = 0;
  virtual std::string method() const = 0;
};

// A table in q_k alone. Null unless all actuated coordinates are Translations.
std::unique_ptr<CurveTable> MakeLineTable(Field field);

// Patches over q_k and one other coordinate, from the target outwards. Null
// unless just the rest are Translations.
std::unique_ptr<CurveTable> MakePatchTable(const Field& field);

// The same where X does not depend on q_k, so that a driven coordinate can take
// its role: a line table for two joints, and patches for three. Else null.
std::unique_ptr<CurveTable> MakeCrossedTable(const Field& field);
std::unique_ptr<CurveTable> MakeCrossedPatches(const Field& field);

}  // namespace kinshape
