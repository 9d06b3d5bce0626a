#include "kinshape/planning/plan.h"

#include <algorithm>

namespace kinshape {

Eigen::Matrix<double, 3, Motion::kSpan + 1> Motion::Basis(double share,
                                                          double step) {
  // A row for each power of the share, over 120.
  static const Eigen::Matrix<double, 6, 6> kPolynomials{
      {1, 26, 66, 26, 1, 0},    {-5, -50, 0, 50, 5, 0},
      {10, 20, -60, 20, 10, 0}, {-10, 20, 0, -20, 10, 0},
      {5, -20, 30, -20, 5, 0},  {-1, 5, -10, 10, -5, 1}};
  Eigen::Matrix<double, 3, 6> powers;
  powers.col(0) << 1.0 / 120, 0, 0;
  for (int i = 1; i < 6; ++i) {
    powers.col(i) << share * powers(0, i - 1), i * powers(0, i - 1) / step,
        i * powers(1, i - 1) / step;
  }
  return powers.lazyProduct(kPolynomials);
}

MotionPoint Motion::At(double time) const {
  const double place = std::clamp<double>(time / step(), 0, segments());
  const int segment = std::min(static_cast<int>(place), segments() - 1);
  const auto basis = Basis(place - segment, step());
  const Vector zero = Vector::Zero(points.rows());
  MotionPoint point{zero, zero, zero};
  for (int i = 0; i <= kSpan; ++i) {
    const auto column = points.col(std::clamp<Eigen::Index>(
        segment + i - kSpan + 1, 0, points.cols() - 1));
    for (int joint = 0; joint < zero.size(); ++joint) {
      point.q[joint] += basis(0, i) * column[joint];
      point.v[joint] += basis(1, i) * column[joint];
      point.a[joint] += basis(2, i) * column[joint];
    }
  }
  return point;
}

Motion Motion::Along(const std::function<MotionPoint(double)>& path,
                     const Vector& start, const Vector& end, double duration,
                     int segments) {
  Motion motion{duration, Eigen::MatrixXd(start.size(), segments - kSpan + 2)};
  const double step = motion.step();
  for (int i = 1; i + 1 < motion.points.cols(); ++i) {
    const MotionPoint point = path((i + 2) * step);
    // A quintic B-spline lies step^2 a / 4 from its control points.
    motion.points.col(i) = point.q - step * step / 4 * point.a;
  }
  motion.points.leftCols<1>() = start;
  motion.points.rightCols<1>() = end;
  return motion;
}

}  // namespace kinshape
