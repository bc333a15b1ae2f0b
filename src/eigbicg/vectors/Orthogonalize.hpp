#pragma once

#include <algorithm>

#include "eigbicg/dense/Factorizations.hpp"
#include "eigbicg/vectors/Backend.hpp"

namespace EigBiCG {

/// Turns x into orthonormal columns orthogonal to the orthonormal `basis`, most significant first,
/// and returns those that are more than rounding noise. It is BLAS-3, with five reductions.
template <class S>
Block orthonormalizeAgainst(Backend<S>& backend, const Block& basis, Block x) {
  Matrix<S> normalization(x.cols(), x.cols());
  const std::vector<double> norms = backend.norms(x);
  for (int j = 0; j < x.cols(); ++j) {
    if (!isFinite(norms[j])) return {};
    normalization(j, j) = norms[j] > 0 ? 1 / norms[j] : 0;
  }
  backend.transform(x, normalization);
  // The first pass keeps even tiny remainders, for they are the corrections to the basis. The
  // second drops those that the first could not make orthogonal.
  constexpr double halfLengthSquared = 0.25;
  for (int pass = 0; pass < 2; ++pass) {
    if (!basis.empty()) backend.combine(basis, backend.inner(basis, x) * S(-1), 1, x);
    const Svd<S> gram(backend.inner(x, x));
    const double noise = 100 * backend.epsilon();
    const int rank =
        gram.rank(pass == 0 ? noise * std::max(gram.largest(), noise) : halfLengthSquared);
    if (rank == 0) return {};
    backend.transform(x, gram.right(rank, -0.5));
    x = x.leading(rank);
  }
  return x;
}

/// Whether no entry of x is NaN or Inf.
template <class S>
bool allFinite(Backend<S>& backend, const Block& x) {
  return isFinite(backend.frobeniusNorm(x));
}

}  // namespace EigBiCG
