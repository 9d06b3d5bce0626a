// The characteristic field X of the matching equations, with their right-hand
// sides along its curves.
#pragma once

#include <array>
#include <memory>

#include "kinshape/sdk/solver.h"

namespace kinshape {

// With s = phi(z) sigma(q) and Vp = phi(z) P(q), the matching equations are
//   x . grad ln sigma = growth
//   x . grad P = sigma load
// All three may be multiplied by any smooth positive function, best by one that
// makes x_k vanish at the edge of the domain.
struct CharacteristicField {
  Vector x;
  double growth = 0;
  double load = 0;
  // A factor that is part of `load` and may be far from its value at the
  // target, so that errors can be measured against it.
  double load_unit = 1;
};
using Heading = CharacteristicField;  // The name that 0.2.0 gave it.

// Evaluates the characteristic field. It holds scratch space, so each thread
// needs its own. Only Clone may allocate.
class Flow {
 public:
  // The derivatives of the field by each actuated coordinate.
  using Changes = std::array<CharacteristicField, kMaxJoints - 1>;

  virtual ~Flow() = default;
  virtual std::unique_ptr<Flow> Clone() const = 0;

  // Returns false if `growth` is zero everywhere.
  virtual bool grows() const = 0;

  // Returns false where the field is not defined.
  virtual bool Evaluate(const Vector& q, CharacteristicField& field) = 0;

  // Writes the field to `here`, and its derivatives by each coordinate but k to
  // `changes`. The default uses central differences, good to about 1e-10.
  virtual bool Differentiate(const Vector& q, int k, CharacteristicField& here,
                             Changes& changes);

 protected:
  static constexpr double kStep = 0x1p-16;

  // The central difference by coordinate j.
  bool Difference(const Vector& q, int j, double step,
                  CharacteristicField& change);
};

// Makes the flow of an arrow Md. With `constant_md`, growth is taken as zero
// and G may be any G(q) if M is constant. Otherwise the annihilator must be the
// unit vector of joint k.
std::unique_ptr<Flow> MakeArrowFlow(const Problem& problem, bool constant_md);

// Makes the flow of any Md that `solution` gives. The load includes s, so sigma
// = 1 and growth = 0.
std::unique_ptr<Flow> MakeGivenFlow(
    const Problem& problem, const std::shared_ptr<const Solution>& solution,
    bool arrow);

}  // namespace kinshape
