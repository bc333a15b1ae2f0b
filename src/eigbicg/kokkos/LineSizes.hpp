// The largest entry in each row or column of a local matrix, and vectors scaled by such sizes.
// Arrays hold their numbers as `Parts` reals each, and a size is in the first of those.
#pragma once

#include <Kokkos_Core.hpp>
#include <cmath>

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

template <class Real, int Parts, class Offset, class Ordinal>
struct LargestEntries {
  const Offset* starts;
  const Ordinal* columns;
  const Real* values;
  bool byColumn;
  /// If not null, the other lines are first divided by these sizes.
  const Real* others;
  /// Zero on entry.
  Real* sizes;

  KOKKOS_INLINE_FUNCTION void operator()(int row) const {
    Real largest = 0;
    for (Offset k = starts[row]; k < starts[row + 1]; ++k) {
      const Real* value = values + Index(Parts) * k;
      // This bounds the size from above, and spares most of the square roots.
      Real size = std::fabs(value[0]) + (Parts > 1 ? std::fabs(value[Parts - 1]) : 0);
      if (Parts > 1 && (byColumn || others || size > largest))
        size = std::hypot(value[0], value[Parts - 1]);
      if (others) size /= others[Index(Parts) * (byColumn ? row : columns[k])];
      if (byColumn) Kokkos::atomic_fetch_max(sizes + Index(Parts) * columns[k], size);
      largest = size > largest ? size : largest;
    }
    if (!byColumn) sizes[Index(Parts) * row] = largest;
  }
};

/// Finds the least size and the greatest.
template <class Real, int Parts>
struct SizeRange {
  const Real* sizes;

  KOKKOS_INLINE_FUNCTION void operator()(int row, Kokkos::MinMaxScalar<Real>& range) const {
    const Real size = sizes[Index(Parts) * row];
    range.min_val = size < range.min_val ? size : range.min_val;
    range.max_val = size > range.max_val ? size : range.max_val;
  }
};

/// Replaces the sizes that cannot be divided by.
template <class Real, int Parts>
struct FillEmptyLines {
  Real* sizes;
  Real tiny, filler;

  KOKKOS_INLINE_FUNCTION void operator()(int row) const {
    if (sizes[Index(Parts) * row] < tiny) sizes[Index(Parts) * row] = filler;
  }
};

template <class Real, int Parts>
struct RescaleRows {
  bool divides;
  const Real *sizes, *x;
  Real* y;

  KOKKOS_INLINE_FUNCTION void operator()(int row) const {
    const Index first = Index(Parts) * row;
    const Real size = sizes[first];
    for (Index i = first; i < first + Parts; ++i) y[i] = divides ? x[i] / size : x[i] * size;
  }
};

template <class Real>
struct DropSmallReals {
  Real least;
  Real* x;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    x[i] = std::fabs(x[i]) < least ? 0 : x[i];
  }
};

}  // namespace EigBiCG::Kernels
