#pragma once

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// The work that this thread has done on small matrices, in operations of a matrix product. Only
/// differences are of use, and they are the same on all ranks.
inline thread_local double denseWork = 0;

/// What LAPACK takes for each cube of the order, in those operations.
enum class DenseJob { Product = 2, Lu = 3, Svd = 90, Eigenvalues = 180 };

template <class S>
void countDense(DenseJob job, double rows, double cols, double depth) {
  denseWork += (isComplex<S> ? 3 : 1) * static_cast<int>(job) * rows * cols * depth;
}

}  // namespace EigBiCG
