#include "kinshape/shaping/shaping_law.h"

#include <utility>

#include <Eigen/LU>

#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/mechanics.h"
#include "kinshape/shaping/sized.h"

namespace kinshape {
namespace {

// The least-norm solution of B W + W B' = R on the upper triangle less (k, k),
// with column k of B zero, as a linear map of R.
Eigen::MatrixXd GyroscopicMap(const Matrix& w, int k) {
  const Eigen::Index n = w.rows();
  Eigen::MatrixXd equations = Eigen::MatrixXd::Zero(n * n, n * n);
  for (int column = 0; column < n; ++column) {
    for (int row = 0; row <= column; ++row) {
      if (row == k && column == k) continue;
      for (int j = 0; j < n; ++j) {
        if (j == k) continue;
        equations(row + n * column, row + n * j) += w(j, column);
        equations(row + n * column, column + n * j) += w(j, row);
      }
    }
  }
  return PseudoInverse(equations);
}

}  // namespace

template <int N>
class ShapingLaw::SizedController final : public Controller {
 public:
  explicit SizedController(const ShapingLaw& law)
      : owner_(law.shared_from_this()),
        system_(law.system()),
        evaluator_(law.solution_->MakeEvaluator()),
        gyroscopic_map_(law.gyroscopic_map_),
        n_(system_.info().joints()),
        k_(system_.info().unactuated),
        terms_(n_),
        point_(n_),
        driven_md_(law.driven_md_),
        sheared_w_(law.problem_.inverse_inertia),
        w_(law.w_),
        damping_(Damping(system_.info())),
        kp_(law.kp_),
        kv_(law.kv_) {
    sheared_w_(k_, k_) -= sheared_w_.row(k_).dot(w_);
  }

  [[gnu::flatten]] bool Evaluate(const Vector& q, const Vector& velocity,
                                 Control& control) override {
    if (!evaluator_->Evaluate(q, point_)) return false;
    system_.Evaluate(q, terms_);
    const auto v = ViewAs<N, 1>(velocity);
    const auto inertia = ViewAs<N, N>(terms_.inertia);
    const auto g = ViewAs<N, kM>(terms_.input_matrix);
    const auto z = ViewAs<kM, 1>(point_.z);
    const double s = point_.schur;

    const Sized<N, N> inertia_inverse = Invert<N>(inertia);
    const Sized<N, 1> p = inertia.lazyProduct(v);
    const double free_p = p[k_];
    Sized<N, 1> wp = sheared_w_.lazyProduct(p);
    wp += (s * free_p) * Sized<N, 1>::Unit(n_, k_);

    const Sized<kM, 1> spring = kp_.lazyProduct(z);
    const Sized<N, 1> shaped_gradient =
        ViewAs<N, 1>(point_.potential_gradient) +
        ViewAs<kM, N>(point_.z_jacobian).transpose().lazyProduct(spring) +
        (0.5 * free_p * free_p) * ViewAs<N, 1>(point_.schur_gradient);
    const Sized<N, 1> pulled = inertia_inverse.lazyProduct(shaped_gradient);
    Sized<N, 1> bracket = ViewAs<N, 1>(terms_.potential_gradient) -
                          driven_md_.lazyProduct(pulled) -
                          (w_.dot(pulled) / s) * w_;
    for (int i = 0; i < v.size(); ++i) {
      bracket[i] -=
          0.5 * v.dot(ViewAs<N, N>(terms_.inertia_gradient[i]).lazyProduct(v));
    }
    if (gyroscopic_map_.size() > 0)
      bracket += GyroscopicForce(inertia_inverse, p, wp);

    const Sized<kM, N> g_inverse =
        Invert<kM>(g.transpose().lazyProduct(g)).lazyProduct(g.transpose());
    const Sized<kM, 1> shaping_input = g_inverse.lazyProduct(bracket);
    const Sized<kM, 1> y = g.transpose().lazyProduct(wp);
    const Sized<kM, 1> damping_input = kv_.lazyProduct(y);
    Store(shaping_input - damping_input +
              g_inverse.lazyProduct(damping_.cwiseProduct(v)),
          control.u);
    Store(bracket, control.bracket);
    control.unmatched_squared =
        (bracket - g.lazyProduct(shaping_input)).squaredNorm();
    control.dissipation = y.dot(damping_input);
    control.shaped_energy =
        0.5 * (p.dot(wp) + z.dot(spring)) + point_.potential;
    return true;
  }

 private:
  static constexpr int kM = kInputsOf<N>;
  static constexpr int kSquare = N == Eigen::Dynamic ? N : N * N;

  template <int Size>
  static Sized<Size, Size> Invert(const Sized<Size, Size>& matrix) {
    if constexpr (N == Eigen::Dynamic) {
      return InvertPositive(matrix);
    } else {
      return matrix.inverse();
    }
  }

  // J2 W p, where row k of J2 is p' B and column k its negative.
  Sized<N, 1> GyroscopicForce(const Sized<N, N>& inertia_inverse,
                              const Sized<N, 1>& p,
                              const Sized<N, 1>& wp) const {
    const Sized<N, N> half =
        ViewAs<N, N>(terms_.inertia_gradient[k_]).lazyProduct(inertia_inverse);
    const Sized<N, N> right_side = inertia_inverse.lazyProduct(half);
    Sized<N, N> b(n_, n_);
    using Flat = Eigen::Matrix<double, kSquare, 1>;
    Eigen::Map<Flat>(b.data(), b.size()) =
        Eigen::Map<const Eigen::Matrix<double, kSquare, kSquare>>(
            gyroscopic_map_.data(), b.size(), b.size())
            .lazyProduct(Eigen::Map<const Flat>(right_side.data(), b.size()));
    const Sized<N, 1> row = b.transpose().lazyProduct(p);
    return row.dot(wp) * Sized<N, 1>::Unit(n_, k_) - wp[k_] * row;
  }

  std::shared_ptr<const Law> owner_;
  const System& system_;
  std::unique_ptr<Evaluator> evaluator_;
  const Eigen::MatrixXd& gyroscopic_map_;
  int n_;
  int k_;
  Terms terms_;
  ShapedPoint point_;
  Sized<N, N> driven_md_;
  Sized<N, N> sheared_w_;  // W with s left out of its (k, k) entry.
  Sized<N, 1> w_;
  Sized<N, 1> damping_;
  Sized<kM, kM> kp_;
  Sized<kM, kM> kv_;
};

ShapingLaw::ShapingLaw(Problem problem,
                       std::shared_ptr<const Solution> solution, Matrix kp,
                       Matrix kv)
    : problem_(std::move(problem)),
      solution_(std::move(solution)),
      kp_(std::move(kp)),
      kv_(std::move(kv)) {
  const int k = problem_.system->info().unactuated;
  const Matrix md = InvertPositive(problem_.inverse_inertia);
  w_ = md.col(k) / md(k, k);
  driven_md_ = md - md.col(k) * w_.transpose();
  if (Structure(*problem_.system, problem_.target).inertia_depends_on[k]) {
    gyroscopic_map_ = GyroscopicMap(problem_.inverse_inertia, k);
  }
}

std::unique_ptr<Controller> ShapingLaw::MakeController() const {
  return MakeSized<Controller, SizedController>(system().info().joints(),
                                                *this);
}

}  // namespace kinshape
