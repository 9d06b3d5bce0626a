#include "kinshape/shaping/sized.h"

#include <algorithm>
#include <cstddef>
#include <cstring>

namespace kinshape {
namespace {

// Some rows of one column of a product, summed side by side.
template <class Lanes>
void MultiplyRows(const double* left, std::ptrdiff_t stride,
                  const double* column, int inner, double* product) {
  Lanes sum{};
  for (int l = 0; l < inner; ++l) AddScaled(sum, column[l], left + l * stride);
  std::memcpy(product, &sum, sizeof sum);
}

KINSHAPE_INNER_LOOP void Multiply(const double* left, const double* right,
                                  int rows, int inner, int columns,
                                  double* product) {
  for (int j = 0; j < columns; ++j, right += inner, product += rows) {
    int i = 0;
    for (; i + 4 <= rows; i += 4)
      MultiplyRows<FourLanes>(left + i, rows, right, inner, product + i);
    for (; i + 2 <= rows; i += 2)
      MultiplyRows<TwoLanes>(left + i, rows, right, inner, product + i);
    if (i < rows)
      MultiplyRows<double>(left + i, rows, right, inner, product + i);
  }
}

// Gauss and Jordan's elimination, which needs no pivoting here.
KINSHAPE_INNER_LOOP void InvertInPlace(double* matrix, int n) {
  const std::ptrdiff_t stride = n;
  std::array<double, kMaxJoints> ratios;
  for (int k = 0; k < n; ++k) {
    double* pivot_column = matrix + k * stride;
    const double scale = pivot_column[k] > 0 ? 1 / pivot_column[k] : kNaN;
    for (int i = 0; i < n; ++i) {
      ratios[i] = scale * pivot_column[i];
      pivot_column[i] = i == k ? 1 : 0;
    }
    for (int j = 0; j < n; ++j) {
      double* column = matrix + j * stride;
      const double lead = column[k];
      AddScaled(column, -lead, ratios.data(), n);
      column[k] = lead * scale;
    }
  }
}

}  // namespace

[[gnu::noinline]] void MultiplyInto(const double* left, const double* right,
                                    int rows, int inner, int columns,
                                    double* product) {
  Multiply(left, right, rows, inner, columns, product);
}

[[gnu::noinline]] void InvertInto(const double* positive, int n,
                                  double* inverse) {
  std::copy_n(positive, n * n, inverse);
  InvertInPlace(inverse, n);
}

}  // namespace kinshape
