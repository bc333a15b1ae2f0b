// The one kernel behind products, triangular solves and smoother sweeps on lane vectors. One pass
// over the matrix serves all lanes.
#pragma once

#include "eigbicg/kokkos/SlicedRows.hpp"

namespace EigBiCG::Kernels {

/// Vectors to add to a product, each times a factor and, unless `scales` is null, times a lane
/// vector of width one.
template <class Real>
struct Addends {
  static constexpr int most = 3;
  struct Term {
    const Real* vector;
    Real factor;
    const Real* scales;
  };

  int count = 0;
  Term terms[most] = {};

  Addends& add(const Real* vector, double factor = 1, const Real* scales = nullptr) {
    terms[count++] = {vector, static_cast<Real>(factor), scales};
    return *this;
  }
};

/// y = addends + factor A x, on some rows. An addend may be y itself. In a sweep x is y, the factor
/// is one, and each row sees the new values of the rows before it.
template <class Layout, RowOrder Order>
struct RowKernel {
  using Real = typename Layout::Real;
  static constexpr bool sweep = Order != RowOrder::Any;
  static constexpr int step = Order == RowOrder::Backward ? -1 : 1;
  /// Whether the rows may be stored by diagonals.
  static constexpr bool slices = !Layout::complex && !Layout::deviceForm;

  Layout layout;
  SlicedArrays<Real> matrix;
  Addends<Real> addends;
  Real factor;
  const Real* x;
  Real* y;
  /// Those of x.
  Index inputRows;
  /// A sweep that jumps prefetches so many rows ahead.
  Index leap = 0;

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    if constexpr (Layout::deviceForm) {
      onNumber(item / layout.width, item % layout.width);
    } else {
      onRows(layout.firstRow(item), layout.endRow(item));
    }
  }

  KOKKOS_INLINE_FUNCTION void onRows(int first, int end, int rowsAhead = 0) const {
    if (first >= end) return;
    RowKernel local = *this;
    local.leap = rowsAhead;
    switch (layout.width) {
      case 1: return local.run<1>(first, end);
      case 2: return local.run<2>(first, end);
      case 4: return local.run<4>(first, end);
      case 8: return local.run<8>(first, end);
      default: return local.run<packSize>(first, end);
    }
  }

 protected:
  template <int Width>
  using Row = Numbers<Real, Layout::complex, Width>;

  // The threads of a row read the same entries of the matrix, and adjacent ones of the vectors.
  KOKKOS_FORCEINLINE_FUNCTION void onNumber(Index row, Index lane) const {
    if (row >= layout.rows) return;
    Row<1> sum;
    Row<1> imaginary;
    for (Index k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const Row<1> entry = Row<1>::load(x + Layout::offset(matrix.columns[k], layout.width) + lane);
      sum.addScaled(matrix.values[k * Layout::parts], entry);
      if constexpr (Layout::complex) imaginary.addScaled(matrix.values[2 * k + 1], entry);
    }
    if constexpr (Layout::complex) sum.addRotated(imaginary);
    sum.scale(factor);
    const Index at = Layout::offset(row, layout.width) + lane;
    addAddends<1>(row, at, sum);
    sum.store(y + at);
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void addAddends(Index row, Index at, Row<Width>& sum) const {
    for (int j = 0; j < addends.count; ++j) {
      const auto& term = addends.terms[j];
      const Row<Width> value = Row<Width>::load(term.vector + at);
      if (term.scales != nullptr) {
        addTimesRowOf<Width>(term.scales, row, term.factor, value, sum);
      } else {
        sum.addScaled(term.factor, value);
      }
    }
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void run(int first, int end) const {
    Row<Width> latest;
    if constexpr (sweep) {
      // Another thread may be writing that row, unless this one depends on it.
      const int start = step > 0 ? first : end - 1;
      const Real* link = matrix.links + Layout::offset(start, 1);
      if (link[0] != 0 || (Layout::complex && link[packSize] != 0))
        latest = Row<Width>::load(y + Layout::offset(start - step, Width));
    }
    const int count = (end - 1) / packSize - first / packSize + 1;
    for (int i = 0, slice = (step > 0 ? first : end - 1) / packSize; i < count;
         ++i, slice += step) {
      const int top = slice * packSize;
      if (sweep && leap != 0) prefetchSlice(top + leap);
      const int from = top > first ? top : first;
      const int to = top + packSize < end ? top + packSize : end;
      if constexpr (slices) {
        if (top + packSize <= layout.rows && matrix.starts[top] == matrix.starts[top + packSize]) {
          // Constant bounds let the compiler unroll.
          !sweep || to - from == packSize ? byDiagonals<Width>(slice, 0, packSize, latest)
                                          : byDiagonals<Width>(slice, from - top, to - top, latest);
          continue;
        }
      }
      byRows<Width>(from, to, latest);
    }
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION static void addTimesRowOf(const Real* scales, Index row, Real times,
                                                        const Row<Width>& value, Row<Width>& sum) {
    const Real* scale = scales + Layout::offset(row, 1);
    sum.addScaled(times * scale[0], value);
    if constexpr (Layout::complex) {
      Row<Width> imaginary;
      imaginary.addScaled(times * scale[packSize], value);
      sum.addRotated(imaginary);
    }
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void finishRow(Index row, Row<Width> sum, Row<Width>& latest) const {
    if constexpr (sweep) addTimesRowOf<Width>(matrix.links, row, 1, latest, sum);
    sum.store(y + Layout::offset(row, Width));
    latest = sum;
  }

  /// The bytes by which to prefetch a stream that has so many a row.
  KOKKOS_FORCEINLINE_FUNCTION Index lead(Index rowBytes) const {
    return sweep && leap != 0 ? leap * rowBytes : Index(step) * prefetchBytes;
  }

  // The streams take turns, which the hardware's prefetcher does not follow. Of x, only the
  // leading edge is new.
  template <int Width, int Rows>
  KOKKOS_FORCEINLINE_FUNCTION void prefetchStreams(Index row, Index edge) const {
    constexpr int stride = Width * Layout::parts;
    constexpr int bytes = sizeof(Real) * stride * Rows;
    const Index distance = lead(sizeof(Real) * stride);
    prefetchAhead<bytes>(x + edge * stride, distance);
    prefetchAhead<bytes>(y + row * stride, distance);
    for (int j = 0; j < addends.count; ++j)
      prefetchAhead<bytes>(addends.terms[j].vector + row * stride, distance);
  }

  /// On an unstructured mesh the rows of x are gathered from all over, and no prefetcher follows
  /// that either. So each entry asks for the row of the entry so many further on, of those that are
  /// left. Zero if x stays in a core's own cache.
  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION Index gatherLead(Index entriesLeft) const {
    constexpr Index cacheBytes = 1 << 21;
    constexpr Index most = 96;
    if (Width < 8 || inputRows * Index(Width * Layout::parts * sizeof(Real)) < cacheBytes) return 0;
    return entriesLeft < most ? entriesLeft : most;
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void prefetchInput(Index row) const {
    for (Index part = 0; part < Layout::parts; ++part)
      prefetchAhead<Width * sizeof(Real)>(x + Layout::offset(row, Width) + part * packSize, 0);
  }

  // Nor does it follow the thin streams across a jump.
  KOKKOS_FORCEINLINE_FUNCTION void prefetchSlice(Index row) const {
    constexpr int bytes = sizeof(Real) * Layout::packStride;
    constexpr Index rowBytes = bytes / packSize;
    prefetchAhead<1>(matrix.starts, row * Index(sizeof(int)));
    prefetchAhead<bytes>(matrix.links, row * rowBytes);
    for (int j = 0; j < addends.count; ++j) {
      if (addends.terms[j].scales != nullptr)
        prefetchAhead<bytes>(addends.terms[j].scales, row * rowBytes);
    }
  }

  /// The sums of `Count` registers from row `top` of a slice. A register holds the whole slice of
  /// one column, or one row of several.
  template <int Width, int Count, class Sum>
  KOKKOS_FORCEINLINE_FUNCTION void sumDiagonals(Index slice, Index top, Sum (&sums)[Count]) const {
    const Index first = matrix.diagonalStarts[slice];
    const Index end = matrix.diagonalStarts[slice + 1];
    const Index row = slice * packSize + top;
    const Index edge =
        first == end ? row : matrix.diagonalColumns[step > 0 ? end - 1 : first] + top;
    prefetchStreams<Width, Width == 1 ? packSize : Count>(row, edge);
    const auto addProducts = [&](const Real* scales, Real times, const Real* input) {
      for (Index i = 0; i < Count; ++i) {
        if constexpr (Width == 1) {
          Sum scaled;
          scaled.addScaled(times, Sum::load(scales));
          sums[i].add(scaled, Sum::load(input));
        } else {
          sums[i].addScaled(times * scales[i], Sum::load(input + i * Width));
        }
      }
    };
    for (Index k = first; k < end; ++k) {
      const Real* entries = matrix.diagonalValues + k * packSize + top;
      const Real* input = x + (matrix.diagonalColumns[k] + top) * Width;
      if (top == 0)
        prefetchAhead<packSize * sizeof(Real)>(entries, lead((end - first) * sizeof(Real)));
      for (Index i = 0; i < Count; ++i) {
        if constexpr (Width == 1) {
          sums[i].add(Sum::load(entries), Sum::load(input));
        } else {
          sums[i].addScaled(entries[i], Sum::load(input + i * Width));
        }
      }
    }
    if constexpr (!sweep) {
      for (Index i = 0; i < Count; ++i) sums[i].scale(factor);
    }
    for (int j = 0; j < addends.count; ++j) {
      const auto& term = addends.terms[j];
      const Real* input = term.vector + row * Width;
      if (term.scales != nullptr) {
        addProducts(term.scales + row, term.factor, input);
      } else {
        for (Index i = 0; i < Count; ++i)
          sums[i].addScaled(term.factor, Sum::load(input + i * Width));
      }
    }
  }

  /// Only a sweep may take a part of a slice.
  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void byDiagonals(Index slice, int from, int to,
                                               Row<Width>& latest) const {
    const Index first = slice * packSize;
    if constexpr (Width == 1) {
      Row<packSize> sums[1];
      sumDiagonals<1>(slice, 0, sums);
      if constexpr (sweep) {
        Real rest[packSize];
        sums[0].store(rest);
        for (int n = from, i = step > 0 ? from : to - 1; n < to; ++n, i += step)
          finishRow<1>(first + i, Row<1>::load(rest + i), latest);
      } else {
        sums[0].store(y + first);
      }
    } else {
      // The sums of so many rows keep many loads in flight, and still stay in registers.
      constexpr int rows = std::clamp(registersForSums / Row<Width>::Reals::registers, 1, 8);
      for (int top = step > 0 ? 0 : packSize - rows; top >= 0 && top < packSize;
           top += step * rows) {
        if (top >= to || top + rows <= from) continue;
        Row<Width> sums[rows];
        sumDiagonals<Width>(slice, top, sums);
        for (int n = 0; n < rows; ++n) {
          const int i = step > 0 ? n : rows - 1 - n;
          if (to - from == packSize || (top + i >= from && top + i < to))
            finishRow<Width>(first + top + i, sums[i], latest);
        }
      }
    }
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION Row<Width> rowProduct(Index row) const {
    const int* columns = matrix.columns;
    const Real* values = matrix.values;
    Index k = matrix.starts[row];
    const Index last = matrix.starts[row + 1];
    // A sweep reads mostly what it has written a short while ago.
    const Index ahead = sweep ? 0 : gatherLead<Width>(matrix.starts[layout.rows] - last);
    const auto input = [&](Index entry) {
      if (ahead != 0) prefetchInput<Width>(columns[entry + ahead]);
      return Row<Width>::load(x + Layout::offset(columns[entry], Width));
    };
    // Two sums, so that an addition need not wait for the one before.
    Row<Width> sum;
    Row<Width> other;
    if (Width >= 8 && k < last) {
      prefetchStreams<Width, 1>(row, columns[step > 0 ? last - 1 : k]);
      prefetchAhead<1>(values + k * Layout::parts, lead((last - k) * Layout::parts * sizeof(Real)));
      prefetchAhead<1>(columns + k, lead((last - k) * sizeof(int)));
    }
    if constexpr (!Layout::complex) {
      // Vectorized, this would gather the entries and then add them one by one, at half the speed.
      for (; k + rowGroup <= last; k += rowGroup) {
        keepLoopAsWritten();
        for (int i = 0; i < rowGroup; i += 2) {
          sum.addScaled(values[k + i], input(k + i));
          other.addScaled(values[k + i + 1], input(k + i + 1));
        }
      }
    }
    for (; k < last; ++k) {
      keepLoopAsWritten();
      const Row<Width> entry = input(k);
      sum.addScaled(values[k * Layout::parts], entry);
      if constexpr (Layout::complex) other.addScaled(values[2 * k + 1], entry);
    }
    if constexpr (Layout::complex) {
      sum.addRotated(other);
    } else {
      sum.addScaled(1, other);
    }
    return sum;
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void byRows(int first, int end, Row<Width>& latest) const {
    for (int n = first, row = step > 0 ? first : end - 1; n < end; ++n, row += step) {
      Row<Width> sum = rowProduct<Width>(row);
      if constexpr (!sweep) sum.scale(factor);
      addAddends<Width>(row, Layout::offset(row, Width), sum);
      finishRow<Width>(row, sum, latest);
    }
  }
};

}  // namespace EigBiCG::Kernels
