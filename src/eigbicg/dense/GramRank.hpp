#pragma once

#include <algorithm>
#include <vector>

#include "eigbicg/dense/Matrix.hpp"

namespace EigBiCG {

/// How many columns it takes to give every column to within `share` of its norm, by a pivoted
/// Cholesky factorization of their Gram matrix. It stops counting at `limit`.
template <class S>
int gramRank(const Matrix<S>& gram, double share, int limit) {
  const int order = gram.rows();
  std::vector<double> inverseNorms(order);
  std::vector<double> left(order);
  for (int i = 0; i < order; ++i) {
    left[i] = std::real(gram(i, i)) > 0 ? 1 : 0;
    inverseNorms[i] = left[i] > 0 ? 1 / std::sqrt(std::real(gram(i, i))) : 0;
  }
  Matrix<S> factor(order, limit);
  for (int rank = 0; rank < limit; ++rank) {
    const auto pivot = static_cast<int>(std::max_element(left.begin(), left.end()) - left.begin());
    if (left[pivot] <= share * share) return rank;
    const double scale = 1 / std::sqrt(left[pivot]);
    for (int i = 0; i < order; ++i)
      factor(i, rank) = gram(i, pivot) * inverseNorms[i] * inverseNorms[pivot];
    for (int k = 0; k < rank; ++k) {
      const S weight = conjugate(factor(pivot, k));
      for (int i = 0; i < order; ++i) factor(i, rank) -= factor(i, k) * weight;
    }
    for (int i = 0; i < order; ++i) left[i] -= std::norm(factor(i, rank) *= scale);
  }
  return limit;
}

}  // namespace EigBiCG
