#include "kinshape/math/linear_algebra.h"
#include "kinshape/planning/replan/replanner.h"
#include "kinshape/planning/swing_up/trajectory_library.h"
#include "kinshape/runtime/c99.h"
#include "kinshape/runtime/schedule.h"

namespace kinshape::runtime {

using VectorAt = Eigen::Map<const Vector>;

int EvaluateLaw(Host* host, const real* q, const real* v, real* u) {
  const int n = host->dynamics.joints();
  if (!host->law->Evaluate(VectorAt(q, n), VectorAt(v, n), *host->control))
    return 0;
  Copy(host->control->u, u);
  return 1;
}

int EvaluateModel(Host* host, const real* q, const real* v, Model* model) {
  const int n = host->dynamics.joints();
  const Terms& terms = host->dynamics.At(VectorAt(q, n)).terms();
  Copy(terms.inertia, model->inertia);
  Copy(terms.input_matrix, model->input_matrix);
  Copy(host->dynamics.Resistance(VectorAt(v, n)), model->resistance);
  Copy(terms.potential_gradient, model->gravity);
  model->potential = terms.potential;
  return 1;
}

void Multiply(int rows, int columns, const real* matrix, const real* vector,
              real* product) {
  MultiplyInto(matrix, vector, rows, columns, 1, product);
}

void SolvePositive(int size, real* matrix, real* vector) {
  const Matrix inverse =
      InvertPositive(Eigen::Map<const Matrix>(matrix, size, size));
  Multiply(size, size, inverse.data(), Vector(VectorAt(vector, size)).data(),
           vector);
}

void LeastSquares(int rows, int columns, const real* matrix, const real* wanted,
                  real* u) {
  if (columns == 1) {
    const real scale = 1 / Dot(rows, matrix, matrix);
    u[0] = 0;
    for (int i = 0; i < rows; ++i) u[0] += scale * matrix[i] * wanted[i];
    return;
  }
  const Matrix a = Eigen::Map<const Matrix>(matrix, rows, columns);
  const Matrix inverse = InvertPositive(Times(a.transpose(), a));
  Multiply(columns, rows, Times(inverse, a.transpose()).data(), wanted, u);
}

void LookUpPlan(const TrackerParameters* p, real time, PlannedState* planned) {
  const MotionPoint point =
      static_cast<const TvlqrTracker*>(p)->motion().At(time);
  Copy(point.q, planned->q);
  Copy(point.v, planned->v);
  Copy(point.a, planned->a);
}

void LookUpGain(const TrackerParameters* p, std::int32_t index, int input,
                real* row) {
  Copy(static_cast<const TvlqrTracker*>(p)->gains()[index].row(input), row);
}

const CalmingParameters* CalmingOf(Host* host, int rest) {
  return &host->library->rests[rest].calming;
}

const TrackerParameters* TrackerOf(Host* host, int rest) {
  return &*host->library->rests[rest].tracker;
}

const LegParameters* LegOf(Host* host, int leg) {
  return &host->schedule->legs[leg];
}

const TrackerParameters* MoveOf(Host* host, int move) {
  return &host->schedule->moves[move];
}

const Parameters* UseDesign(Host* host, int design) {
  return &host->designs->Use(design);
}

void RestartReplanner(Host* host, const real* u) {
  host->replanner->Restart(VectorAt(u, host->library->task.inputs()));
}

void UpdateReplanner(Instant* now, real seconds) {
  const int n = now->host->dynamics.joints();
  now->host->replanner->Update(seconds, VectorAt(now->q, n),
                               VectorAt(now->v, n));
}

void ReplannedInput(Instant* now, real ahead, real* u) {
  const int n = now->host->dynamics.joints();
  Copy(now->host->replanner->Input(ahead, VectorAt(now->q, n),
                                   VectorAt(now->v, n)),
       u);
}

void Copy(const std::vector<Interval>& ranges, real* lowest, real* highest) {
  for (const Interval& range : ranges) {
    *lowest++ = range.lower;
    *highest++ = range.upper;
  }
}

}  // namespace kinshape::runtime
