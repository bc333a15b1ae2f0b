#pragma once

#include "eigbicg/dense/Consensus.hpp"

namespace EigBiCG {

/// What LAPACK takes for each cube of the order, in operations of a matrix product.
enum class DenseJob { Product = 2, Lu = 3, Svd = 90, Eigenvalues = 180 };

template <class S>
void countDense(DenseJob job, double rows, double cols, double depth) {
  Consensus::count((isComplex<S> ? 3 : 1) * static_cast<int>(job) * rows * cols * depth);
}

}  // namespace EigBiCG
