#pragma once

#include "kinshape/math/linear_algebra.h"
#include "kinshape/sdk/solver.h"

namespace kinshape {

// An arrow is an Md whose inverse W varies only in its (k, k) entry. Then Md =
// driven_md + w w' / s, where only the Schur complement s varies.
struct ArrowParts {
  explicit ArrowParts(const Problem& problem) {
    const int k = problem.system->info().unactuated;
    const Matrix md = InvertPositive(problem.inverse_inertia);
    schur = 1 / md(k, k);
    w = md.col(k) / md(k, k);
    driven_md = md - Times(md.col(k), w.transpose());
    driven_md.row(k).setZero();
    driven_md.col(k).setZero();
  }

  Matrix Md(double s) const { return driven_md + Times(w, w.transpose()) / s; }

  double schur;  // s at the target.
  Vector w;
  Matrix driven_md;
};

}  // namespace kinshape
