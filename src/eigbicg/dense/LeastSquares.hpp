#pragma once

#include <cmath>

#include "eigbicg/dense/Matrix.hpp"

namespace EigBiCG {

/// The y that minimizes |c - H y|, by Givens rotations. They skip the zeros below the diagonal, so
/// a Hessenberg matrix costs only the square of its order. If H is singular, y is not finite.
template <class S>
Matrix<S> solveByRotations(const Matrix<S>& h, const Matrix<S>& c) {
  const int order = h.cols();
  Matrix<S> a = h.beside(c);
  for (int j = 0; j < order; ++j) {
    for (int i = j + 1; i < a.rows(); ++i) {
      if (a(i, j) == S(0)) continue;
      const double length = std::hypot(std::abs(a(j, j)), std::abs(a(i, j)));
      const S cosine = a(j, j) / length;
      const S sine = a(i, j) / length;
      for (int k = j; k < a.cols(); ++k) {
        const S top = a(j, k);
        a(j, k) = conjugate(cosine) * top + conjugate(sine) * a(i, k);
        a(i, k) = cosine * a(i, k) - sine * top;
      }
    }
  }
  Matrix<S> y = a.block(0, order, order, c.cols());
  for (int k = 0; k < y.cols(); ++k) {
    for (int j = order - 1; j >= 0; --j) {
      const S entry = y(j, k) /= a(j, j);
      for (int i = 0; i < j; ++i) y(i, k) -= a(i, j) * entry;
    }
  }
  return y;
}

}  // namespace EigBiCG
