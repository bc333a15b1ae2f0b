// Moves data into and out of lane vectors: whole columns, and the rows of a halo.
#pragma once

#include <type_traits>

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

/// The column that belongs to each lane, or -1 for none.
using LaneColumns = Kokkos::Array<int, packSize>;

template <class Layout, class Columns>
struct Interleave {
  using Real = typename Layout::Real;

  Layout layout;
  Columns columns;
  LaneColumns columnOf;
  Real* lanes;

  KOKKOS_INLINE_FUNCTION void operator()(Index chunk) const {
    const int end = layout.firstRow(chunk + 1);
    for (int lane = 0; lane < layout.width; ++lane) {
      const int column = columnOf[lane];
      for (int row = layout.firstRow(chunk); row < end; ++row) {
        using Value = typename Columns::non_const_value_type;
        const Value value = column >= 0 && row < layout.rows ? columns(row, column) : Value();
        Real* to = lanes + Layout::offset(row, layout.width) + lane;
        if constexpr (Layout::complex) {
          to[0] = static_cast<Real>(value.real());
          to[packSize] = static_cast<Real>(value.imag());
        } else {
          to[0] = static_cast<Real>(value);
        }
      }
    }
  }
};

template <class Layout, class Columns>
struct Deinterleave {
  Layout layout;
  const typename Layout::Real* lanes;
  LaneColumns columnOf;
  Columns columns;

  KOKKOS_INLINE_FUNCTION void operator()(Index chunk) const {
    using Value = typename Columns::non_const_value_type;
    const int first = layout.firstRow(chunk);
    const int end = layout.endRow(chunk);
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
  Kokkos::parallel_for("EigBiCG::interleave", layout.chunks(),
                       Interleave<Layout, Columns>{layout, columns, columnOf, lanes.data()});
}

template <class Layout, class Columns>
void deinterleave(const Layout& layout, const typename Layout::Vector& lanes,
                  const LaneColumns& columnOf, const Columns& columns) {
  Kokkos::parallel_for("EigBiCG::deinterleave", layout.chunks(),
                       Deinterleave<Layout, Columns>{layout, lanes.data(), columnOf, columns});
}

enum class RowMove { ToBuffer, FromBuffer, AddFromBuffer };

/// A set of rows and their places in a message buffer. Row rows(i) has the places
/// places(starts(i)) to places(starts(i + 1) - 1): one for each rank that it is shared with.
template <class Device>
struct RowList {
  Kokkos::View<int*, Device> rows, starts, places;
};

template <class Layout>
struct MoveRows {
  RowMove move;
  int width;
  RowList<typename Layout::Device> list;
  typename Layout::Real* lanes;
  typename Layout::Real* buffer;

  KOKKOS_INLINE_FUNCTION void operator()(Index i) const {
    for (int k = list.starts(i); k < list.starts(i + 1); ++k) {
      auto* packet = buffer + Index(list.places(k)) * width * Layout::parts;
      auto* row = lanes + Layout::offset(list.rows(i), width);
      for (int part = 0; part < Layout::parts; ++part, packet += width, row += packSize) {
        for (int lane = 0; lane < width; ++lane) {
          if (move == RowMove::ToBuffer) {
            packet[lane] = row[lane];
          } else {
            row[lane] = move == RowMove::FromBuffer ? packet[lane] : row[lane] + packet[lane];
          }
        }
      }
    }
  }
};

template <class Layout>
void moveRows(RowMove move, const Layout& layout, const RowList<typename Layout::Device>& list,
              const typename Layout::Vector& lanes, const typename Layout::Vector& buffer) {
  Kokkos::parallel_for("EigBiCG::moveRows", typename Layout::Range(0, list.rows.extent(0)),
                       MoveRows<Layout>{move, layout.width, list, lanes.data(), buffer.data()});
}

}  // namespace EigBiCG::Kernels
