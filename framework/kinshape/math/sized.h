// Matrices for the inner loops, which are templates on N: the number of joints,
// or kAny. Each operation is a plain loop that is worked out at once. Eigen's
// expressions are slower at these sizes, and take ten times as long to compile.
#pragma once

#include <array>
#include <memory>

#include "kinshape/sdk/types.h"
#include "kinshape/support/inner_loop.h"

namespace kinshape {

// A size of kAny has room for kMaxJoints, and one of 2 * kAny for a state.
inline constexpr int kAny = Eigen::Dynamic;

template <int N>
inline constexpr int kInputsOf = N == kAny ? N : N - 1;

// These take column-major matrices of any size. The result must not overlap the
// arguments.
void MultiplyInto(const double* left, const double* right, int rows, int inner,
                  int columns, double* product);
void InvertInto(const double* positive, int n, double* inverse);

// The size of a matrix. It is stored only if not known at compile time.
template <int Rows, int Columns, bool Fixed = (Rows > 0 && Columns > 0)>
class Shape {
 public:
  static constexpr int kRows = Rows;
  static constexpr int kColumns = Columns;

  Shape(Eigen::Index /*rows*/, Eigen::Index /*columns*/) {}
  static constexpr int rows() { return Rows; }
  static constexpr int cols() { return Columns; }
};

template <int Rows, int Columns>
class Shape<Rows, Columns, false> {
 public:
  static constexpr int kRows = Rows;
  static constexpr int kColumns = Columns;

  Shape(Eigen::Index rows, Eigen::Index columns)
      : rows_(static_cast<int>(rows)), columns_(static_cast<int>(columns)) {}
  int rows() const { return Rows < 0 ? rows_ : Rows; }
  int cols() const { return Columns < 0 ? columns_ : Columns; }

 private:
  int rows_;
  int columns_;
};

// A read-only view of a Vector or a Matrix, which must outlive the view.
template <int Rows, int Columns = 1>
class View : public Shape<Rows, Columns> {
 public:
  template <class Stored>
  explicit View(const Stored& stored)
      : Shape<Rows, Columns>(stored.rows(), stored.cols()),
        data_(stored.data()) {}
  View(const double* data, int rows, int columns = Columns)
      : Shape<Rows, Columns>(rows, columns), data_(data) {}

  const double* data() const { return data_; }
  double operator[](int i) const { return data_[i]; }
  double operator()(int i, int j) const { return data_[i + j * this->rows()]; }

 private:
  const double* data_;
};

template <class Type>
concept Entries = requires {
  Type::kColumns;
};

// A matrix that is stored in place. Its entries start uninitialised.
template <int Rows, int Columns = 1>
class Sized : public Shape<Rows, Columns> {
 public:
  using Shape<Rows, Columns>::rows;
  using Shape<Rows, Columns>::cols;

  Sized() : Sized(Rows, Columns) {}
  explicit Sized(int rows, int columns = Columns)
      : Shape<Rows, Columns>(rows, columns) {}
  Sized(const Sized& other) : Shape<Rows, Columns>(other) { Copy(other); }
  // NOLINTNEXTLINE(google-explicit-constructor)
  Sized(const View<Rows, Columns>& view) : Shape<Rows, Columns>(view) {
    Copy(view);
  }
  Sized& operator=(const Sized& other) {
    Shape<Rows, Columns>::operator=(other);
    Copy(other);
    return *this;
  }

  // `entry` takes a row and a column.
  template <class Entry>
  static Sized From(int rows, int columns, const Entry& entry) {
    Sized result(rows, columns);
    for (int j = 0; j < result.cols(); ++j) {
      for (int i = 0; i < result.rows(); ++i) result(i, j) = entry(i, j);
    }
    return result;
  }
  static Sized Zero(int rows = Rows, int columns = Columns) {
    return From(rows, columns, [](int, int) { return 0.0; });
  }
  static Sized Unit(int rows, int place) {
    return From(rows, 1, [=](int i, int) { return i == place ? 1.0 : 0.0; });
  }

  double* data() { return data_.data(); }
  const double* data() const { return data_.data(); }
  double& operator[](int i) { return data_[i]; }
  double operator[](int i) const { return data_[i]; }
  double& operator()(int i, int j) { return data_[i + j * rows()]; }
  double operator()(int i, int j) const { return data_[i + j * rows()]; }

  template <Entries Other>
  Sized& operator+=(const Other& other) {
    for (int i = 0; i < rows() * cols(); ++i) data_[i] += other[i];
    return *this;
  }

 private:
  template <Entries Other>
  void Copy(const Other& other) {
    for (int i = 0; i < rows() * cols(); ++i) data_[i] = other[i];
  }

  static constexpr int kRoom = (Rows < 0 ? -Rows * kMaxJoints : Rows) *
                               (Columns < 0 ? -Columns * kMaxJoints : Columns);

  std::array<double, kRoom> data_;
};

template <Entries A>
using SizedLike = Sized<A::kRows, A::kColumns>;

template <Entries A, Entries B>
SizedLike<A> operator+(const A& a, const B& b) {
  SizedLike<A> sum(a.rows(), a.cols());
  for (int i = 0; i < a.rows() * a.cols(); ++i) sum[i] = a[i] + b[i];
  return sum;
}

template <Entries A, Entries B>
SizedLike<A> operator-(const A& a, const B& b) {
  SizedLike<A> difference(a.rows(), a.cols());
  for (int i = 0; i < a.rows() * a.cols(); ++i) difference[i] = a[i] - b[i];
  return difference;
}

template <Entries A>
SizedLike<A> operator*(double factor, const A& a) {
  SizedLike<A> scaled(a.rows(), a.cols());
  for (int i = 0; i < a.rows() * a.cols(); ++i) scaled[i] = factor * a[i];
  return scaled;
}

template <Entries A, Entries B>
Sized<A::kRows, B::kColumns> operator*(const A& a, const B& b) {
  Sized<A::kRows, B::kColumns> product(a.rows(), b.cols());
  if constexpr (A::kRows < 0 || A::kColumns < 0) {
    MultiplyInto(a.data(), b.data(), a.rows(), a.cols(), b.cols(),
                 product.data());
  } else {
    for (int j = 0; j < b.cols(); ++j) {
      for (int i = 0; i < a.rows(); ++i) {
        double sum = a(i, 0) * b(0, j);
        for (int l = 1; l < a.cols(); ++l) sum += a(i, l) * b(l, j);
        product(i, j) = sum;
      }
    }
  }
  return product;
}

template <Entries A, Entries B>
double Dot(const A& a, const B& b) {
  double sum = a[0] * b[0];
  for (int i = 1; i < a.rows() * a.cols(); ++i) sum += a[i] * b[i];
  return sum;
}

template <Entries A, Entries B>
bool Equal(const A& a, const B& b) {
  for (int i = 0; i < a.rows() * a.cols(); ++i) {
    if (a[i] != b[i]) return false;
  }
  return true;
}

template <Entries A, Entries B>
SizedLike<A> EntryByEntry(const A& a, const B& b) {
  SizedLike<A> product(a.rows(), a.cols());
  for (int i = 0; i < a.rows() * a.cols(); ++i) product[i] = a[i] * b[i];
  return product;
}

template <Entries A>
Sized<A::kColumns, A::kRows> Transposed(const A& a) {
  return Sized<A::kColumns, A::kRows>::From(
      a.cols(), a.rows(), [&](int i, int j) { return a(j, i); });
}

template <Entries A>
Sized<A::kRows> ColumnOf(const A& a, int column) {
  return Sized<A::kRows>::From(a.rows(), 1,
                               [&](int i, int) { return a(i, column); });
}

// Returns the inverse of a symmetric matrix, or NaN if the matrix is not
// positive definite.
template <Entries A>
SizedLike<A> Inverted(const A& a) {
  SizedLike<A> inverse(a.rows(), a.rows());
  if constexpr (A::kRows == 1) {
    inverse[0] = a[0] > 0 ? 1 / a[0] : kNaN;
  } else if constexpr (A::kRows == 2) {
    const double determinant = a[0] * a[3] - a[1] * a[1];
    const double scale = a[0] > 0 && determinant > 0 ? 1 / determinant : kNaN;
    inverse[0] = scale * a[3];
    inverse[1] = inverse[2] = -scale * a[1];
    inverse[3] = scale * a[0];
  } else if constexpr (A::kRows == 3) {
    const double first = a[4] * a[8] - a[5] * a[5];
    const double second = a[2] * a[5] - a[1] * a[8];
    const double third = a[1] * a[5] - a[2] * a[4];
    const double determinant = a[0] * first + a[1] * second + a[2] * third;
    const double scale =
        a[8] > 0 && first > 0 && determinant > 0 ? 1 / determinant : kNaN;
    inverse[0] = scale * first;
    inverse[1] = inverse[3] = scale * second;
    inverse[2] = inverse[6] = scale * third;
    inverse[4] = scale * (a[0] * a[8] - a[2] * a[2]);
    inverse[5] = inverse[7] = scale * (a[1] * a[2] - a[0] * a[5]);
    inverse[8] = scale * (a[0] * a[4] - a[1] * a[1]);
  } else {
    InvertInto(a.data(), a.rows(), inverse.data());
  }
  return inverse;
}

// Copies `a` into a Vector or a Matrix, which it resizes.
template <Entries A, class Stored>
void Store(const A& a, Stored& stored) {
  stored.resize(a.rows(), a.cols());
  for (int i = 0; i < a.rows() * a.cols(); ++i) stored.data()[i] = a[i];
}

template <class Base, template <int> class Derived, class... Arguments>
std::unique_ptr<Base> MakeSized(int joints, const Arguments&... arguments) {
  if (joints == 2) return std::make_unique<Derived<2>>(arguments...);
  if (joints == 3) return std::make_unique<Derived<3>>(arguments...);
  return std::make_unique<Derived<kAny>>(arguments...);
}

// The column with `upper` above `lower`, such as a state (q, v).
template <int N, class Upper, class Lower>
Sized<2 * N> Stacked(const Upper& upper, const Lower& lower) {
  const int n = static_cast<int>(upper.rows());
  return Sized<2 * N>::From(
      2 * n, 1, [&](int i, int) { return i < n ? upper[i] : lower[i - n]; });
}

}  // namespace kinshape
