#pragma once

#include "eigbicg/kokkos/BlockRows.hpp"
#include "eigbicg/kokkos/RowKernel.hpp"

namespace EigBiCG::Kernels {

/// The row kernel for a matrix that is stored by blocks. In a product, a block whose rows lie in
/// two ranges is computed for each. A sweep takes all rows at once.
template <class Layout, RowOrder Order>
struct BlockKernel : RowKernel<Layout, Order> {
  using Real = typename Layout::Real;
  using RowKernel<Layout, Order>::step;
  using RowKernel<Layout, Order>::sweep;

  BlockArrays<Real> blocks;

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    onRows(this->layout.firstRow(item), this->layout.endRow(item));
  }

  KOKKOS_INLINE_FUNCTION void onRows(int first, int end) const {
    if (first >= end) return;
    const BlockKernel local = *this;
    switch (blocks.height) {
      case 2: return local.withHeight<2>(first, end);
      case 3: return local.withHeight<3>(first, end);
      default: return local.withHeight<4>(first, end);
    }
  }

 private:
  template <int Width>
  using Row = Numbers<Real, Layout::complex, Width>;
  static constexpr int parts = Layout::parts;

  template <int Height>
  KOKKOS_FORCEINLINE_FUNCTION void withHeight(int first, int end) const {
    switch (this->layout.width) {
      case 1: return run<Height, 1>(first, end);
      case 2: return run<Height, 2>(first, end);
      case 4: return run<Height, 4>(first, end);
      case 8: return run<Height, 8>(first, end);
      default: return run<Height, packSize>(first, end);
    }
  }

  template <int Height, int Width>
  KOKKOS_FORCEINLINE_FUNCTION void run(int first, int end) const {
    const Index count = this->layout.rows / Height;
    for (Index turn = first / Height; turn * Height < end; ++turn) {
      const Index block = step > 0 ? turn : count - 1 - turn;
      const Index start = blocks.starts[turn];
      Row<Width> sums[Height];
      const Index others = start + (sweep ? Height : 0);
      if constexpr (Width == 1 && !Layout::complex) {
        multiplyOneLane(others, blocks.starts[turn + 1], sums);
      } else {
        multiply(others, blocks.starts[turn + 1], blocks.starts[count], sums);
      }
      for (int n = 0; n < Height; ++n) {
        const int i = step > 0 ? n : Height - 1 - n;
        const Index row = block * Height + i;
        if constexpr (sweep) {
          addOwnColumns<Height>(blocks.values + (start * Height + i) * parts, block, sums[i]);
        } else {
          if (row < first || row >= end) continue;
          sums[i].scale(this->factor);
        }
        this->template addAddends<Width>(row, Layout::offset(row, Width), sums[i]);
        sums[i].store(this->y + Layout::offset(row, Width));
      }
    }
  }

  // A triangular solve must not read the rows that it has yet to write, even to multiply by zero.
  template <int Height, int Width>
  KOKKOS_FORCEINLINE_FUNCTION void addOwnColumns(const Real* values, Index block,
                                                 Row<Width>& sum) const {
    for (Index j = 0; j < Height; ++j) {
      const Real* value = values + j * Height * parts;
      if (value[0] == 0 && value[parts - 1] == 0) continue;
      const auto input = Row<Width>::load(this->y + Layout::offset(block * Height + j, Width));
      sum.addScaled(value[0], input);
      if constexpr (Layout::complex) {
        Row<Width> imaginary;
        imaginary.addScaled(value[1], input);
        sum.addRotated(imaginary);
      }
    }
  }

  /// For so many columns from k on.
  template <int Height, int Columns = 1>
  KOKKOS_FORCEINLINE_FUNCTION const Real* valuesOf(Index k) const {
    const Real* values = blocks.values + k * Height * parts;
    prefetchAhead<sizeof(Real) * Height * parts * Columns>(values);
    return values;
  }

  /// A register holds lanes of one row.
  template <int Height, int Width>
  KOKKOS_FORCEINLINE_FUNCTION void multiply(Index k, Index last, Index entries,
                                            Row<Width> (&sums)[Height]) const {
    const Index ahead = this->template gatherLead<Width>(entries - last);
    // The products with the imaginary parts of the entries
    [[maybe_unused]] Row<Width> imaginary[Height];
    for (; k < last; ++k) {
      keepLoopAsWritten();
      if (ahead != 0) this->template prefetchInput<Width>(blocks.columns[k + ahead]);
      const Real* values = valuesOf<Height>(k);
      const Row<Width> input = Row<Width>::load(this->x + Layout::offset(blocks.columns[k], Width));
      for (Index i = 0; i < Height; ++i) {
        sums[i].addScaled(values[i * parts], input);
        if constexpr (Layout::complex) imaginary[i].addScaled(values[i * parts + 1], input);
      }
    }
    if constexpr (Layout::complex) {
      for (int i = 0; i < Height; ++i) sums[i].addRotated(imaginary[i]);
    }
  }

  /// For one real lane it holds a column of a block. Several at a time spare waiting for the sums.
  template <int Height>
  KOKKOS_FORCEINLINE_FUNCTION void multiplyOneLane(Index k, Index last,
                                                   Row<1> (&sums)[Height]) const {
    using Column = Row<largestBlock>;
    Column partial[Height];
    for (; k + Height <= last; k += Height) {
      keepLoopAsWritten();
      const Real* values = valuesOf<Height, Height>(k);
      for (Index j = 0; j < Height; ++j)
        partial[j].addScaled(this->x[blocks.columns[k + j]], Column::load(values + j * Height));
    }
    for (; k < last; ++k) {
      keepLoopAsWritten();
      partial[0].addScaled(this->x[blocks.columns[k]], Column::load(valuesOf<Height>(k)));
    }
    for (int j = 1; j < Height; ++j) partial[0].addScaled(1, partial[j]);
    Real rows[largestBlock];
    partial[0].store(rows);
    for (int i = 0; i < Height; ++i) sums[i] = Row<1>::load(rows + i);
  }
};

}  // namespace EigBiCG::Kernels
