// The law and its energies at many states at once.
#include <nanobind/ndarray.h>

#include <algorithm>

#include "kinshape/model/sharing.h"
#include "kinshape/runtime/runtime_law.h"
#include "kinshape/shaping/arrow.h"
#include "kinshape/support/cancellation.h"
#include "python/native/await.h"
#include "python/native/bindings.h"

namespace kinshape::python {
namespace {

using Points = nb::ndarray<const double, nb::ndim<2>, nb::c_contig>;
using Results = nb::ndarray<double, nb::ndim<2>, nb::c_contig>;

// Calls fill(row, q, results of that row) for each row of `points`, with the
// angles in q wrapped to the turn nearest the target.
template <class Fill>
void ForEachPoint(const Prepared& prepared, const Points& points,
                  const Results& results, int width, const Fill& fill) {
  constexpr std::size_t kWorthAThread = 32;
  const RuntimeLaw& law = *prepared.ValidLaw()->assembled();
  const Eigen::Index n = law.target().size();
  if (std::cmp_not_equal(points.shape(1), n) ||
      results.shape(0) != points.shape(0) ||
      std::cmp_not_equal(results.shape(1), width))
    throw std::invalid_argument("the arrays do not fit each other");
  const auto work = [&](const Report&) {
    for (std::size_t row = 0; row < points.shape(0); ++row) {
      ThrowIfCancelled();
      const Vector q = Eigen::Map<const Eigen::VectorXd>(&points(row, 0), n);
      fill(row, law.OnTargetsTurn(q), &results(row, 0));
    }
  };
  points.shape(0) < kWorthAThread ? work({}) : Await(work, nb::none());
}

// Writes Hd and then u to each row, except for states outside the domain.
void FillLaw(const Prepared& prepared, const Points& positions,
             const Points& velocities, const Results& results) {
  const int n = prepared.experiment.info().joints();
  if (velocities.size() != positions.size())
    throw std::invalid_argument("the arrays do not fit each other");
  const auto controller = prepared.ValidLaw()->local().MakeController();
  const LinearSharing sharing(prepared.experiment.limits);
  Control control;
  ForEachPoint(
      prepared, positions, results,
      1 + prepared.experiment.motors().input_count(),
      [&](std::size_t row, const Vector& q, double* out) {
        const Vector v =
            Eigen::Map<const Eigen::VectorXd>(velocities.data() + row * n, n);
        if (!controller->Evaluate(q, v, control)) return;
        out[0] = control.shaped_energy;
        std::ranges::copy(sharing(InputFor(*prepared.experiment.model.system, q,
                                           v, control.u)),
                          out + 1);
      });
}

const ShapingLaw& RequireShaping(const Prepared& prepared) {
  const ShapingLaw* law = prepared.ValidLaw()->shaping();
  if (law == nullptr) {
    prepared.experiment.document.Fail(
        "controller.law",
        "this law shapes no energy, so it has no "
        "Md or Vd; hd gives any energy that it has");
  }
  return *law;
}

void FillMd(const Prepared& prepared, const Points& positions,
            const Results& results) {
  const ShapingLaw& law = RequireShaping(prepared);
  const int n = prepared.experiment.info().joints();
  const auto evaluator = law.solution().MakeEvaluator();
  ShapedPoint point(prepared.experiment.info());
  ForEachPoint(prepared, positions, results, n * n,
               [&](std::size_t, const Vector& q, double* out) {
                 if (!evaluator->Evaluate(q, point)) return;
                 if (law.answer().arrow())
                   point.md = ArrowParts(law.problem()).Md(point.schur);
                 std::copy_n(point.md.data(), n * n, out);
               });
}

}  // namespace

void BindLaws(nb::class_<Prepared>& prepared) {
  using nb::literals::operator""_a;
  prepared
      .def("require_shaping",
           [](const Prepared& self) { RequireShaping(self); })
      .def("fill_law", FillLaw, "q"_a, "v"_a, "results"_a.noconvert())
      .def("fill_md", FillMd, "q"_a, "results"_a.noconvert());
}

}  // namespace kinshape::python
