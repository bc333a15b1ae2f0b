// Moves whole columns into and out of lane vectors.
#pragma once

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

/// The column that belongs to each lane, or -1 for none.
using LaneColumns = Kokkos::Array<int, packSize>;

/// The chunks that one work item moves. On a CPU, long runs down each column let memory stream,
/// while their place among the lanes still stays in the first cache.
template <class Layout>
inline constexpr Index chunksPerTile = Layout::packsPerChunk;

template <class Layout>
typename Layout::Range tiles(const Layout& layout) {
  return {0, (layout.chunkCount() + chunksPerTile<Layout> - 1) / chunksPerTile<Layout>};
}

template <class Layout, class Columns>
struct Interleave {
  using Real = typename Layout::Real;

  Layout layout;
  Columns columns;
  LaneColumns columnOf;
  Real* lanes;

  KOKKOS_INLINE_FUNCTION void operator()(Index tile) const {
    using Value = typename Columns::non_const_value_type;
    const Index first = layout.firstRow(tile * chunksPerTile<Layout>);
    const Index end = layout.firstRow((tile + 1) * chunksPerTile<Layout>);
    const int width = layout.width;
    for (int lane = 0; lane < width; ++lane) {
      const auto put = [&](Index row, Value value) {
        Real* to = lanes + Layout::offset(row, width) + lane;
        if constexpr (Layout::complex) {
          to[0] = static_cast<Real>(value.real());
          to[packSize] = static_cast<Real>(value.imag());
        } else {
          to[0] = static_cast<Real>(value);
        }
      };
      Index row = first;
      if (columnOf[lane] >= 0) {
        const Value* from = &columns(0, columnOf[lane]);
        for (const Index last = end < layout.rows ? end : layout.rows; row < last; ++row)
          put(row, from[row]);
      }
      for (; row < end; ++row) put(row, Value());
    }
  }
};

template <class Layout, class Columns>
struct Deinterleave {
  Layout layout;
  const typename Layout::Real* lanes;
  LaneColumns columnOf;
  Columns columns;

  KOKKOS_INLINE_FUNCTION void operator()(Index tile) const {
    using Value = typename Columns::non_const_value_type;
    const int first = layout.firstRow(tile * chunksPerTile<Layout>);
    const int end = layout.endRow((tile + 1) * chunksPerTile<Layout> - 1);
    const int width = layout.width;
    for (int lane = 0; lane < width; ++lane) {
      if (columnOf[lane] < 0) continue;
      Value* to = &columns(0, columnOf[lane]);
      for (int row = first; row < end; ++row) {
        const auto* from = lanes + Layout::offset(row, width) + lane;
        if constexpr (Layout::complex) {
          to[row] = Value(from[0], from[packSize]);
        } else {
          to[row] = static_cast<Value>(from[0]);
        }
      }
    }
  }
};

/// Fills a lane vector from a column-major view. Lanes without a column and the padding become
/// zero.
template <class Layout, class Columns>
void interleave(const Layout& layout, const Columns& columns, const LaneColumns& columnOf,
                const typename Layout::Vector& lanes) {
  Kokkos::parallel_for("EigBiCG::interleave", tiles(layout),
                       Interleave<Layout, Columns>{layout, columns, columnOf, lanes.data()});
}

template <class Layout, class Columns>
void deinterleave(const Layout& layout, const typename Layout::Vector& lanes,
                  const LaneColumns& columnOf, const Columns& columns) {
  Kokkos::parallel_for("EigBiCG::deinterleave", tiles(layout),
                       Deinterleave<Layout, Columns>{layout, lanes.data(), columnOf, columns});
}

}  // namespace EigBiCG::Kernels
