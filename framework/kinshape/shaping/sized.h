// For inner loops that are templates on N, the number of joints or
// Eigen::Dynamic. Fixed sizes unroll the algebra.
#pragma once

#include <memory>
#include <type_traits>

#include <Eigen/LU>

#include "kinshape/sdk/types.h"
#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {

template <int N>
inline constexpr int kInputsOf = N == Eigen::Dynamic ? N : N - 1;

// Never on the heap.
template <int Rows, int Columns>
using Sized =
    std::conditional_t<Rows != Eigen::Dynamic,
                       Eigen::Matrix<double, Rows, Columns>,
                       std::conditional_t<Columns == 1, Vector, Matrix>>;

template <int Rows, int Columns, class Stored>
Eigen::Map<const Sized<Rows, Columns>> ViewAs(const Stored& stored) {
  return {stored.data(), stored.rows(), stored.cols()};
}

// Of a symmetric positive matrix.
template <int N>
Sized<N, N> InvertSized(const Sized<N, N>& matrix) {
  if constexpr (N == Eigen::Dynamic) {
    return InvertPositive(matrix);
  } else {
    return matrix.inverse();
  }
}

template <class Values, class Stored>
void Store(const Values& values, Stored& stored) {
  stored.resize(values.rows(), values.cols());
  Eigen::Map<Eigen::Matrix<double, Values::RowsAtCompileTime,
                           Values::ColsAtCompileTime>>(
      stored.data(), values.rows(), values.cols()) = values;
}

template <class Base, template <int> class Derived, class... Arguments>
std::unique_ptr<Base> MakeSized(int joints, const Arguments&... arguments) {
  if (joints == 2) return std::make_unique<Derived<2>>(arguments...);
  if (joints == 3) return std::make_unique<Derived<3>>(arguments...);
  return std::make_unique<Derived<Eigen::Dynamic>>(arguments...);
}

}  // namespace kinshape
