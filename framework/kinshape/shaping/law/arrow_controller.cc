#include "kinshape/shaping/arrow.h"
#include "kinshape/shaping/law/controllers.h"

namespace kinshape {
namespace {

template <int N>
class ArrowController final : public ShapingController<N> {
 public:
  ArrowController(const ShapingLaw& law, const Eigen::MatrixXd& gyroscopic_map)
      : ShapingController<N>(law),
        gyroscopic_map_(gyroscopic_map),
        n_(law.system().info().joints()),
        k_(law.system().info().unactuated),
        free_(Sized<N>::Unit(n_, k_)),
        sheared_w_(View<N, N>(law.problem().inverse_inertia)) {
    const ArrowParts parts(law.problem());
    driven_md_ = View<N, N>(parts.driven_md);
    w_ = View<N>(parts.w);
    sheared_w_(k_, k_) -= Dot(ColumnOf(sheared_w_, k_), w_);
  }

  bool Evaluate(const Vector& q, const Vector& velocity,
                Control& control) override {
    return Compute(q, velocity, control);
  }

 private:
  static constexpr int kM = kInputsOf<N>;

  KINSHAPE_INNER_LOOP bool Compute(const Vector& q, const Vector& velocity,
                                   Control& control) {
    if (!this->MoveTo(q)) return false;
    const View<N> v(velocity);
    const View<N, N> inertia(this->terms().inertia);
    const double s = this->point().schur;
    const Sized<N, N> inertia_inverse = Inverted(inertia);
    const Sized<N> p = inertia * v;
    const double free_p = Dot(free_, p);
    const Sized<N> wp = sheared_w_ * p + (s * free_p) * free_;

    const Sized<N> pulled =
        inertia_inverse *
        (this->VdGradient() +
         (0.5 * free_p * free_p) * View<N>(this->point().schur_gradient));
    Sized<N> force = (-Dot(w_, pulled) / s) * w_ - driven_md_ * pulled;
    if (gyroscopic_map_.size() > 0)
      force += GyroscopicForce(inertia_inverse, p, wp);
    this->Finish(v, inertia_inverse, p, wp, force, control);
    return true;
  }

  // J2 W p, where row k of J2 is p' B and column k its negative.
  Sized<N> GyroscopicForce(const Sized<N, N>& inertia_inverse,
                           const Sized<N>& p, const Sized<N>& wp) const {
    const Sized<N, N> half =
        View<N, N>(this->terms().inertia_gradient[k_]) * inertia_inverse;
    Sized<N, kM> b = Sized<N, kM>::Zero(n_, n_ - 1);
    const double* map = gyroscopic_map_.data();
    for (int j = 0; j < p.rows(); ++j) {
      for (int i = 0; i <= j; ++i) {
        const double right_side =
            Dot(ColumnOf(inertia_inverse, i), ColumnOf(half, j));
        for (int entry = 0; entry < b.rows() * b.cols(); ++entry)
          b[entry] += *map++ * right_side;
      }
    }
    const Sized<kM> driven = Transposed(b) * p;
    const auto row = Sized<N>::From(n_, 1, [&](int i, int) {
      return i < k_ && i < driven.rows() ? driven[i]
             : i > k_ && i > 0           ? driven[i - 1]
                                         : 0;
    });
    return Dot(row, wp) * free_ - Dot(free_, wp) * row;
  }

  const Eigen::MatrixXd& gyroscopic_map_;
  int n_;
  int k_;
  Sized<N> free_;  // The unit vector of k.
  Sized<N, N> driven_md_;
  Sized<N, N> sheared_w_;  // W with s left out of its (k, k) entry.
  Sized<N> w_;
};

}  // namespace

// The least-norm solution of B W + W B' = R on the upper triangle less (k, k),
// with column k of B zero, as a linear map of R.
Eigen::MatrixXd GyroscopicMap(const Matrix& w, int k) {
  const Eigen::Index n = w.rows();
  Eigen::MatrixXd equations =
      Eigen::MatrixXd::Zero(n * (n + 1) / 2, n * (n - 1));
  for (int column = 0, entry = 0; column < n; ++column) {
    for (int row = 0; row <= column; ++row, ++entry) {
      if (row == k && column == k) continue;
      for (int j = 0; j < n - 1; ++j) {
        equations(entry, row + n * j) += w(ActuatedIndex(j, k), column);
        equations(entry, column + n * j) += w(ActuatedIndex(j, k), row);
      }
    }
  }
  return PseudoInverse(equations);
}

std::unique_ptr<Controller> MakeArrowController(
    const ShapingLaw& law, const Eigen::MatrixXd& gyroscopic_map) {
  return MakeSized<Controller, ArrowController>(law.system().info().joints(),
                                                law, gyroscopic_map);
}

}  // namespace kinshape
