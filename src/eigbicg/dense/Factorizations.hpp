#pragma once

#include <vector>

#include "eigbicg/dense/Matrix.hpp"

namespace EigBiCG {

/// A copy for LAPACK to work in. OpenBLAS 0.3.21's complex GEMV reads one entry past the end of a
/// row, and so into a further column.
template <class S>
Matrix<S> withSpareColumn(const Matrix<S>& matrix) {
  return matrix.resized(matrix.rows(), matrix.cols() + 1);
}

/// LU with partial pivoting.
template <class S>
class Lu {
 public:
  explicit Lu(Matrix<S> matrix);

  /// False for a matrix that is not finite or has an exactly zero pivot.
  bool regular() const { return regular_; }
  Matrix<S> solve(const Matrix<S>& rhs) const { return substitute('N', rhs); }
  Matrix<S> solveAdjoint(const Matrix<S>& rhs) const { return substitute('C', rhs); }

 private:
  Matrix<S> substitute(char mode, Matrix<S> rhs) const;

  Matrix<S> factors_;
  std::vector<int> pivots_;
  bool regular_ = false;
};

/// The thin singular value decomposition U diag(values) V^H. It has no values, and so rank zero,
/// if the matrix is not finite or LAPACK fails.
template <class S>
class Svd {
 public:
  explicit Svd(Matrix<S> matrix);

  const std::vector<double>& values() const { return values_; }
  double largest() const { return values_.empty() ? 0 : values_.front(); }
  /// How many singular values exceed `floor`.
  int rank(double floor) const;
  /// The leading `count` singular vectors, each scaled by its value to the given power.
  Matrix<S> left(int count, double power = 0) const { return scaled(u_, count, power); }
  Matrix<S> right(int count, double power = 0) const { return scaled(v_, count, power); }
  /// The least-squares solution of smallest norm.
  Matrix<S> solve(const Matrix<S>& rhs) const;

  /// Orthonormal columns that span `vectors`, less the directions in which the normalized
  /// vectors are dependent to within `tolerance`.
  static Matrix<S> orthonormalize(Matrix<S> vectors, double tolerance);

 private:
  Matrix<S> scaled(const Matrix<S>& vectors, int count, double power) const;

  Matrix<S> u_;
  Matrix<S> v_;
  std::vector<double> values_;
};

}  // namespace EigBiCG
