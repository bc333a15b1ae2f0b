#pragma once

#include "eigbicg/dense/Matrix.hpp"
#include "eigbicg/harvest/RitzVectors.hpp"

namespace EigBiCG {

/// T = W^H K V for a window of Lanczos vectors: tridiagonal at first, and an arrow after each
/// restart. It is built from the recurrence's scalars alone, so it costs no reductions.
template <class S>
class LanczosMatrix {
 public:
  /// The restarted bases are V right and W left.
  struct Restart {
    Matrix<S> right;
    Matrix<S> left;
  };

  explicit LanczosMatrix(int capacity = 0) : t_(capacity, capacity) {}

  int size() const { return size_; }
  Matrix<S> matrix() const { return t_.block(0, 0, size_, size_); }

  /// Adds a Lanczos vector, given its diagonal entry and the two entries that couple it to the
  /// Lanczos vector before it.
  void append(S diagonal, S below, S above);
  /// Shrinks T to the wanted Ritz vectors and what keeps them converging. Without left vectors the
  /// projection is orthogonal. If it fails, T stays as it is and the result has no columns.
  Restart restart(const WindowShape& shape);

 private:
  Restart keptSpans(const WindowShape& shape) const;

  Matrix<S> t_;
  int size_ = 0;
  /// How much of the latest Lanczos vector each basis vector holds: one row each.
  Matrix<S> latestRight_;
  Matrix<S> latestLeft_;
};

}  // namespace EigBiCG
