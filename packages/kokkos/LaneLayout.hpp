// The memory layout of a lane vector, and the loops over it.
//
// A lane vector interleaves `width` columns, a power of two up to 16: entry (row, lane) is number
// row * width + lane. Every 16 numbers form a pack, which holds their real parts and then, if
// complex, their imaginary parts. Kernels that treat all rows alike thus run over packs with full
// SIMD registers at any width. Rows are padded with zeros to a multiple of 16.
#pragma once

#include <Kokkos_Core.hpp>
#include <array>
#include <complex>
#include <cstddef>

#include "eigbicg/kokkos/HugePages.hpp"
#include "eigbicg/kokkos/Pack.hpp"

namespace EigBiCG::Kernels {

using Index = std::ptrdiff_t;

constexpr int padded(int rows) { return (rows + packSize - 1) / packSize * packSize; }

/// One number a lane.
using LaneValues = std::array<std::complex<double>, packSize>;

template <class RealType, bool Complex, class DeviceType>
struct LaneLayout {
  using Real = RealType;
  using Device = DeviceType;
  using Space = typename Device::execution_space;
  using Vector = Kokkos::View<Real*, Device>;
  using Full = Numbers<Real, Complex>;
  using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<Index>>;
  static constexpr bool complex = Complex;
  static constexpr int parts = Complex ? 2 : 1;
  static constexpr int packStride = parts * packSize;
  /// Kernels take this many packs at a time. On a CPU a product and its dots then alternate often
  /// enough for memory and arithmetic to overlap. It is a whole number of rows at any width.
  static constexpr int packsPerChunk =
      Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible ? 16 : 1;

  int rows = 0;
  int width = 1;

  /// Where the real part of a row's first lane is.
  KOKKOS_FORCEINLINE_FUNCTION static Index offset(Index row, int lanes) {
    const Index number = row * lanes;
    return Complex ? number + (number & ~Index(packSize - 1)) : number;
  }
  KOKKOS_INLINE_FUNCTION Index packs() const {
    return Index(rows + packSize - 1) / packSize * width;
  }
  KOKKOS_INLINE_FUNCTION Index chunkCount() const {
    return (packs() + packsPerChunk - 1) / packsPerChunk;
  }
  Range chunks() const { return Range(0, chunkCount()); }
  KOKKOS_INLINE_FUNCTION Index firstPack(Index chunk) const {
    return chunk * packsPerChunk < packs() ? chunk * packsPerChunk : packs();
  }
  /// Counts the padding too.
  KOKKOS_INLINE_FUNCTION int firstRow(Index chunk) const {
    return static_cast<int>(firstPack(chunk) * packSize / width);
  }
  /// Leaves the padding out.
  KOKKOS_INLINE_FUNCTION int endRow(Index chunk) const {
    return firstRow(chunk + 1) < rows ? firstRow(chunk + 1) : rows;
  }

  /// Zeros, with room for ghost rows after the padding.
  Vector allocate(int ghostRows) const {
    Vector vector =
        uninitialized<Device, Real>(Index(padded(rows) + padded(ghostRows)) * width * parts);
    Kokkos::deep_copy(vector, Real(0));
    return vector;
  }
};

/// The lanes' coefficients repeated to fill a pack, in a form that a kernel can carry.
template <class Layout>
struct Coefficient {
  typename Layout::Real reals[Layout::packStride];

  Coefficient(const Layout& layout, const LaneValues& values) {
    using Real = typename Layout::Real;
    for (int i = 0; i < packSize; ++i) {
      reals[i] = static_cast<Real>(values[i % layout.width].real());
      if constexpr (Layout::complex) {
        reals[packSize + i] = static_cast<Real>(values[i % layout.width].imag());
      }
    }
  }
  KOKKOS_FORCEINLINE_FUNCTION typename Layout::Full get() const {
    return Layout::Full::load(reals);
  }
};

}  // namespace EigBiCG::Kernels
