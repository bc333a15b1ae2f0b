#pragma once

#include "eigbicg/kokkos/BlockRows.hpp"
#include "eigbicg/kokkos/RowKernel.hpp"

namespace EigBiCG::Kernels {

/// The row kernel's product, for a matrix that is stored by blocks. A node whose rows lie in two
/// ranges is computed for each.
template <class Layout>
struct BlockKernel : RowKernel<Layout, RowOrder::Any> {
  using Real = typename Layout::Real;

  BlockArrays<Real> blocks;

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    const int first = this->layout.firstRow(item);
    const int end = this->layout.endRow(item);
    if (first >= end) return;
    const BlockKernel local = *this;
    switch (blocks.order) {
      case 2: return local.withOrder<2>(first, end);
      case 3: return local.withOrder<3>(first, end);
      default: return local.withOrder<4>(first, end);
    }
  }

 private:
  template <int Width>
  using Row = Numbers<Real, false, Width>;

  template <int Order>
  KOKKOS_FORCEINLINE_FUNCTION void withOrder(int first, int end) const {
    switch (this->layout.width) {
      case 1: return run<Order, 1>(first, end);
      case 2: return run<Order, 2>(first, end);
      case 4: return run<Order, 4>(first, end);
      case 8: return run<Order, 8>(first, end);
      default: return run<Order, packSize>(first, end);
    }
  }

  template <int Order, int Width>
  KOKKOS_FORCEINLINE_FUNCTION void run(int first, int end) const {
    for (int node = first / Order; node * Order < end; ++node) {
      Row<Width> sums[Order];
      multiply(node, sums);
      for (int i = 0; i < Order; ++i) {
        const Index row = node * Order + i;
        if (row < first || row >= end) continue;
        sums[i].scale(this->factor);
        this->template addAddends<Width>(row, row * Width, sums[i]);
        sums[i].store(this->y + row * Width);
      }
    }
  }

  template <int Order>
  KOKKOS_FORCEINLINE_FUNCTION const Real* valuesOf(Index block) const {
    const Real* values = blocks.values + block * Order * Order;
    prefetchAhead<sizeof(Real) * Order * Order>(values);
    return values;
  }

  /// A register holds lanes of one row.
  template <int Order, int Width>
  KOKKOS_FORCEINLINE_FUNCTION void multiply(int node, Row<Width> (&sums)[Order]) const {
    for (Index k = blocks.starts[node]; k < blocks.starts[node + 1]; ++k) {
      keepLoopAsWritten();
      const Real* values = valuesOf<Order>(k);
      const Real* from = this->x + Index(blocks.columns[k]) * Width;
      for (Index j = 0; j < Order; ++j) {
        const Row<Width> input = Row<Width>::load(from + j * Width);
        for (int i = 0; i < Order; ++i) sums[i].addScaled(values[j * Order + i], input);
      }
    }
  }

  /// For one lane it holds a column of a block. Two blocks at a time spare waiting for the sums.
  template <int Order>
  KOKKOS_FORCEINLINE_FUNCTION void multiply(int node, Row<1> (&sums)[Order]) const {
    using Column = Row<largestBlock>;
    Column even[Order];
    Column odd[Order];
    const auto add = [&](Column(&to)[Order], const Real* values, Index block) {
      const Real* from = this->x + blocks.columns[block];
      for (Index j = 0; j < Order; ++j) to[j].addScaled(from[j], Column::load(values + j * Order));
    };
    Index k = blocks.starts[node];
    for (; k + 1 < blocks.starts[node + 1]; k += 2) {
      keepLoopAsWritten();
      const Real* values = valuesOf<Order>(k);
      add(even, values, k);
      add(odd, values + Order * Order, k + 1);
    }
    if (k < blocks.starts[node + 1]) add(even, valuesOf<Order>(k), k);
    for (int j = 1; j < Order; ++j) even[0].addScaled(1, even[j]), odd[0].addScaled(1, odd[j]);
    even[0].addScaled(1, odd[0]);
    Real rows[largestBlock];
    even[0].store(rows);
    for (int i = 0; i < Order; ++i) sums[i] = Row<1>::load(rows + i);
  }
};

}  // namespace EigBiCG::Kernels
