#include "kinshape/math/sized.h"

#include <cstddef>
#include <cstring>

namespace kinshape {
namespace {

// Computes one block of a product: a SIMD vector of rows by `Columns` columns.
template <class Lanes, int Columns>
void MultiplyBlock(const double* left, const double* right, std::ptrdiff_t rows,
                   std::ptrdiff_t inner, double* product) {
  // NOLINTNEXTLINE(*-c-arrays): std::array would drop the vector attribute.
  Lanes sums[Columns] = {};
  for (int l = 0; l < inner; ++l) {
    for (int j = 0; j < Columns; ++j)
      AddScaled(sums[j], right[l + j * inner], left + l * rows);
  }
  for (int j = 0; j < Columns; ++j)
    std::memcpy(product + j * rows, &sums[j], sizeof sums[j]);
}

template <int Columns>
void MultiplyColumns(const double* left, const double* right, int rows,
                     int inner, double* product) {
  int i = 0;
  for (; i + 4 <= rows; i += 4)
    MultiplyBlock<FourLanes, Columns>(left + i, right, rows, inner,
                                      product + i);
  for (; i + 2 <= rows; i += 2)
    MultiplyBlock<TwoLanes, Columns>(left + i, right, rows, inner, product + i);
  if (i < rows)
    MultiplyBlock<double, Columns>(left + i, right, rows, inner, product + i);
}

KINSHAPE_INNER_LOOP void Multiply(const double* left, const double* right,
                                  int rows, int inner, int columns,
                                  double* product) {
  std::ptrdiff_t j = 0;
  for (; j + 4 <= columns; j += 4)
    MultiplyColumns<4>(left, right + j * inner, rows, inner,
                       product + j * rows);
  for (; j + 2 <= columns; j += 2)
    MultiplyColumns<2>(left, right + j * inner, rows, inner,
                       product + j * rows);
  if (j < columns)
    MultiplyColumns<1>(left, right + j * inner, rows, inner,
                       product + j * rows);
}

// Gauss-Jordan elimination, which needs no pivoting for a positive definite
// matrix. Each column is padded to 4 * Blocks entries.
template <int Blocks>
void Eliminate(const double* positive, int n, double* inverse) {
  using Column = std::array<double, std::size_t{4} * Blocks>;
  std::array<Column, std::size_t{4} * Blocks> columns{};
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) columns[j][i] = *positive++;
  }
  for (int k = 0; k < n; ++k) {
    const double scale = columns[k][k] > 0 ? 1 / columns[k][k] : kNaN;
    Column ratios{};
    AddScaled(ratios.data(), scale, columns[k].data(), 4 * Blocks);
    columns[k] = {};
    columns[k][k] = 1;
    for (int j = 0; j < n; ++j) {
      const double lead = columns[j][k];
      AddScaled(columns[j].data(), -lead, ratios.data(), 4 * Blocks);
      columns[j][k] = lead * scale;
    }
  }
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) *inverse++ = columns[j][i];
  }
}

KINSHAPE_INNER_LOOP void Invert(const double* positive, int n,
                                double* inverse) {
  if (n <= 4) return Eliminate<1>(positive, n, inverse);
  if (n <= 8) return Eliminate<2>(positive, n, inverse);
  Eliminate<kMaxJoints / 4>(positive, n, inverse);
}

}  // namespace

[[gnu::noinline]] void MultiplyInto(const double* left, const double* right,
                                    int rows, int inner, int columns,
                                    double* product) {
  Multiply(left, right, rows, inner, columns, product);
}

[[gnu::noinline]] void InvertInto(const double* positive, int n,
                                  double* inverse) {
  Invert(positive, n, inverse);
}

}  // namespace kinshape
