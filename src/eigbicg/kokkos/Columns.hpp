// Sums and dots of whole columns in host memory, seen as arrays of reals. A distribution's
// Tpetra is built without vector instructions, and these run a dozen times in every cycle.
#pragma once

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

template <class Space>
class Columns {
 public:
  /// y = a x + b y, where b = 0 ignores what y holds. x may be y.
  template <class Real>
  static void axpby(Index size, Real a, const Real* x, Real b, Real* y) {
    Kokkos::parallel_for("EigBiCG::axpbyColumn", pieces(size), [=](Index i) {
      const Index end = std::min(size, (i + 1) * piece);
      if (b == 0) {
        for (Index k = i * piece; k < end; ++k) y[k] = a * x[k];
      } else {
        for (Index k = i * piece; k < end; ++k) y[k] = a * x[k] + b * y[k];
      }
    });
    Space().fence();
  }

  template <class Real>
  static double dot(Index size, const Real* x, const Real* y) {
    double total = 0;
    Kokkos::parallel_reduce(
        "EigBiCG::dotColumns", pieces(size),
        [=](Index i, double& sum) {
          using Reals = Pack<Real, packSize>;
          const Index end = std::min(size, (i + 1) * piece);
          Reals products{};
          Index k = i * piece;
          for (; k + packSize <= end; k += packSize)
            products.addProduct(Reals::load(x + k), Reals::load(y + k));
          Real partial[packSize];
          products.store(partial);
          for (const Real part : partial) sum += part;
          for (; k < end; ++k) sum += x[k] * y[k];
        },
        total);
    return total;
  }

 private:
  static constexpr Index piece = 4096;

  static auto pieces(Index size) {
    return Kokkos::RangePolicy<Space, Kokkos::IndexType<Index>>(0, (size + piece - 1) / piece);
  }
};

template <class View>
struct ConjugateRow {
  View columns;

  KOKKOS_INLINE_FUNCTION void operator()(int row) const {
    for (std::size_t j = 0; j < columns.extent(1); ++j)
      columns(row, j) = Kokkos::conj(columns(row, j));
  }
};

/// For complex columns in any execution space.
template <class View>
void conjugateColumns(const View& columns) {
  Kokkos::parallel_for("EigBiCG::conjugate",
                       Kokkos::RangePolicy<typename View::execution_space>(0, columns.extent(0)),
                       ConjugateRow<View>{columns});
}

}  // namespace EigBiCG::Kernels
