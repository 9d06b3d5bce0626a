// Tables of z, sigma and P, made at design time to spare the control law the
// integration along the curves of X.
#pragma once

#include <memory>
#include <string>

#include "kinshape/shaping/curves/field.h"

namespace kinshape {

// A table is immutable, so threads share it.
class CurveTable {
 public:
  enum class Lookup { kFound, kOutsideDomain, kNotTabulated };

  virtual ~CurveTable() = default;
  virtual Lookup Find(const Vector& q, CurvePoint& point) const = 0;
  virtual std::string method() const = 0;
};

// Makes a table in q_k alone. Returns null unless all actuated coordinates are
// Translations.
std::unique_ptr<CurveTable> MakeLineTable(Field field);

// Makes a table over q_k and one other coordinate, from the target outwards.
// Returns null unless exactly one actuated coordinate is not a Translation.
std::unique_ptr<CurveTable> MakePatchTable(const Field& field);

// Makes a table for an X that does not depend on q_k, with a driven coordinate
// in the role of q_k: a line table for two joints, and patches for three.
// Returns null for any other field.
std::unique_ptr<CurveTable> MakeCrossedTable(Field field);

}  // namespace kinshape
