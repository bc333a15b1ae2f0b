#pragma once

#include <vector>

#include "eigbicg/dense/Matrix.hpp"

namespace EigBiCG {

/// Which eigenvalues come first.
enum class Order { SmallestMagnitude, SmallestRealPart };

/// How many vector columns the eigenvalue starts. In real arithmetic a conjugate pair is stored
/// as in LAPACK: the member with positive imaginary part comes first, and the two columns are the
/// real and imaginary parts of its vector.
template <class S>
int columnsOf(const Complex& value) {
  return !isComplex<S> && value.imag() > 0 ? 2 : 1;
}

/// The matrix M with A X = X M for the columns X of one eigenvalue or conjugate pair.
template <class S>
Matrix<S> eigenBlock(Complex value) {
  Matrix<S> block = Matrix<S>::identity(columnsOf<S>(value)) * toField<S>(value);
  if (block.rows() == 2) {
    block(0, 1) = value.imag();
    block(1, 0) = -value.imag();
  }
  return block;
}

/// Eigenvalues of a small matrix with their vectors, in order, pairs together. It is empty if the
/// matrix is not finite or LAPACK fails.
template <class S>
class Spectrum {
 public:
  Spectrum(Matrix<S> matrix, bool withLeft, Order order = Order::SmallestMagnitude);

  int size() const { return static_cast<int>(values_.size()); }
  const std::vector<Complex>& values() const { return values_; }
  const Matrix<S>& right() const { return right_; }
  const Matrix<S>& left() const { return left_; }

  /// Keeps the first `count` values. A pair that this would split stays if `limit` leaves room.
  Spectrum& truncate(int count, int limit);

 private:
  std::vector<Complex> values_;
  Matrix<S> right_;
  Matrix<S> left_;
};

}  // namespace EigBiCG
