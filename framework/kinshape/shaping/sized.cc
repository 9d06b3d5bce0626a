#include "kinshape/shaping/sized.h"

#include <algorithm>
#include <cstddef>

namespace kinshape {
namespace {

// So many rows of one column of a product, summed side by side.
template <int Rows>
void MultiplyRows(const double* left, std::ptrdiff_t stride,
                  const double* column, int inner, double* product) {
  using Lanes = Eigen::Array<double, Rows, 1>;
  Lanes sum = Lanes::Zero();
  for (int l = 0; l < inner; ++l)
    sum += Eigen::Map<const Lanes>(left + l * stride) * column[l];
  Eigen::Map<Lanes>{product} = sum;
}

}  // namespace

void MultiplyInto(const double* left, const double* right, int rows, int inner,
                  int columns, double* product) {
  for (int j = 0; j < columns; ++j, right += inner, product += rows) {
    int i = 0;
    for (; i + 8 <= rows; i += 8)
      MultiplyRows<8>(left + i, rows, right, inner, product + i);
    for (; i + 4 <= rows; i += 4)
      MultiplyRows<4>(left + i, rows, right, inner, product + i);
    for (; i + 2 <= rows; i += 2)
      MultiplyRows<2>(left + i, rows, right, inner, product + i);
    if (i < rows) MultiplyRows<1>(left + i, rows, right, inner, product + i);
  }
}

// Gauss and Jordan's elimination, which needs no pivoting here.
void InvertInto(const double* positive, int n, double* inverse) {
  const std::ptrdiff_t stride = n;
  std::copy_n(positive, n * n, inverse);
  std::array<double, kMaxJoints> ratios;
  for (int k = 0; k < n; ++k) {
    double* pivot_column = inverse + k * stride;
    const double scale = pivot_column[k] > 0 ? 1 / pivot_column[k] : kNaN;
    for (int i = 0; i < n; ++i) {
      ratios[i] = scale * pivot_column[i];
      pivot_column[i] = i == k ? 1 : 0;
    }
    for (int j = 0; j < n; ++j) {
      double* column = inverse + j * stride;
      const double lead = column[k];
      for (int i = 0; i < n; ++i) column[i] -= lead * ratios[i];
      column[k] = lead * scale;
    }
  }
}

}  // namespace kinshape
