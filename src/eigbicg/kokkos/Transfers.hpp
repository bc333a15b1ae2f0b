// Moves whole columns into and out of lane vectors, and those between precisions and fields.
#pragma once

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

/// The column that belongs to each lane, or -1 for none.
using LaneColumns = Kokkos::Array<int, packSize>;

/// The rows and lanes that one work item moves. On a CPU, long runs down each column let memory
/// stream, while their place among the lanes still stays in the first cache.
template <class Layout>
struct Tile {
  static constexpr Index chunks = 16;

  static typename Layout::Range all(const Layout& layout) {
    return {0, Layout::deviceForm ? layout.numbers() : (layout.chunkCount() + chunks - 1) / chunks};
  }

  KOKKOS_INLINE_FUNCTION Tile(const Layout& layout, Index item)
      : first(Layout::deviceForm ? item / layout.width : layout.firstRow(item * chunks)),
        end(Layout::deviceForm ? first + 1 : layout.firstRow((item + 1) * chunks)),
        endOfData(end < layout.rows ? end : layout.rows),
        firstLane(Layout::deviceForm ? static_cast<int>(item % layout.width) : 0),
        endLane(Layout::deviceForm ? firstLane + 1 : layout.width) {}

  /// `end` counts the padding too.
  Index first, end, endOfData;
  int firstLane, endLane;
};

template <class Layout, class Columns>
struct Interleave {
  using Real = typename Layout::Real;
  using Value = typename Columns::non_const_value_type;

  Layout layout;
  Columns columns;
  LaneColumns columnOf;
  Real* lanes;
  const int* places;

  KOKKOS_FORCEINLINE_FUNCTION static void put(Real* to, Value value) {
    if constexpr (Layout::complex) {
      to[0] = static_cast<Real>(value.real());
      to[packSize] = static_cast<Real>(value.imag());
    } else {
      to[0] = static_cast<Real>(value);
    }
  }

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    const Tile<Layout> tile(layout, item);
    const int width = layout.width;
    for (int lane = tile.firstLane; lane < tile.endLane; ++lane) {
      Index row = tile.first;
      if (columnOf[lane] >= 0) {
        const Value* from = &columns(0, columnOf[lane]);
        for (; row < tile.endOfData; ++row)
          put(lanes + Layout::offset(places ? places[row] : row, width) + lane, from[row]);
      }
      for (; row < tile.end; ++row) {
        const Index place = places && row < tile.endOfData ? places[row] : row;
        put(lanes + Layout::offset(place, width) + lane, Value());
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
  const int* places;

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    using Value = typename Columns::non_const_value_type;
    const Tile<Layout> tile(layout, item);
    const int width = layout.width;
    for (int lane = tile.firstLane; lane < tile.endLane; ++lane) {
      if (columnOf[lane] < 0) continue;
      Value* to = &columns(0, columnOf[lane]);
      for (Index row = tile.first; row < tile.endOfData; ++row) {
        const auto* from = lanes + Layout::offset(places ? places[row] : row, width) + lane;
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
/// zero. Unless `places` is null, it says where the lane vector keeps each row.
template <class Layout, class Columns>
void interleave(const Layout& layout, const Columns& columns, const LaneColumns& columnOf,
                const typename Layout::Vector& lanes, const int* places = nullptr) {
  Kokkos::parallel_for(
      "EigBiCG::interleave", Tile<Layout>::all(layout),
      Interleave<Layout, Columns>{layout, columns, columnOf, lanes.data(), places});
}

template <class Layout, class Columns>
void deinterleave(const Layout& layout, const typename Layout::Vector& lanes,
                  const LaneColumns& columnOf, const Columns& columns,
                  const int* places = nullptr) {
  Kokkos::parallel_for(
      "EigBiCG::deinterleave", Tile<Layout>::all(layout),
      Deinterleave<Layout, Columns>{layout, lanes.data(), columnOf, columns, places});
}

/// Moves a row of a complex lane vector to or from a real one, in which each lane's real part and
/// imaginary part are lanes of their own. A real vector that is no wider holds only one part.
template <class Layout, bool ToReal>
struct MoveParts {
  using Real = typename Layout::Real;

  int width;
  int realWidth;
  int firstPart;
  Real* complex;
  Real* real;

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void move(Index row) const {
    using Part = Numbers<Real, false, Width>;
    for (Index part = 0; part * Width < realWidth; ++part) {
      Real* inComplex = complex + Layout::offset(row, Width) + (firstPart + part) * packSize;
      Real* inReal = real + row * realWidth + part * Width;
      Part::load(ToReal ? inComplex : inReal).store(ToReal ? inReal : inComplex);
    }
  }
  KOKKOS_INLINE_FUNCTION void operator()(Index row) const {
    switch (width) {
      case 1: return move<1>(row);
      case 2: return move<2>(row);
      case 4: return move<4>(row);
      case 8: return move<8>(row);
      default: return move<packSize>(row);
    }
  }
};

template <bool ToReal, class Layout>
void moveParts(const Layout& layout, const typename Layout::Vector& complex, int firstPart,
               int realWidth, const typename Layout::Vector& real) {
  Kokkos::parallel_for(
      "EigBiCG::moveParts", typename Layout::Range(0, layout.rows),
      MoveParts<Layout, ToReal>{layout.width, realWidth, firstPart, complex.data(), real.data()});
}

template <class From, class To>
struct Convert {
  const From* from;
  To* to;
  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { to[i] = static_cast<To>(from[i]); }
};

/// Between lane vectors of one shape and two precisions.
template <class Layout, class From, class To>
void convert(const Layout& layout, const From& from, const To& to) {
  Kokkos::parallel_for(
      "EigBiCG::convert", typename Layout::Range(0, layout.numbers() * Layout::parts),
      Convert<typename From::value_type, typename To::value_type>{from.data(), to.data()});
}

}  // namespace EigBiCG::Kernels
