// The memory layout of a lane vector, and the loops over it.
//
// A lane vector interleaves `width` columns, a power of two up to 16: entry (row, lane) is number
// row * width + lane. Every 16 numbers form a pack, which holds their real parts and then, if
// complex, their imaginary parts. Kernels that treat all rows alike thus run over packs with full
// SIMD registers at any width. Rows are padded with zeros to a multiple of 16.
//
// Kernels have two forms. On a CPU a work item is a chunk of packs. On a device it is one number,
// which is one row of one lane, so that neighbouring threads touch neighbouring memory.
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

template <class Device>
inline constexpr bool runsOnHost =
    Kokkos::SpaceAccessibility<typename Device::execution_space, Kokkos::HostSpace>::accessible;

template <class Real>
struct Zero {
  Real* data;
  KOKKOS_INLINE_FUNCTION void operator()(Index i) const { data[i] = 0; }
};

template <class RealType, bool Complex, class DeviceType, bool DeviceForm = !runsOnHost<DeviceType>>
struct LaneLayout {
  using Real = RealType;
  using Device = DeviceType;
  using Space = typename Device::execution_space;
  using Vector = Kokkos::View<Real*, Device>;
  /// What a work item holds of one vector at a time.
  using Full = Numbers<Real, Complex, DeviceForm ? 1 : packSize>;
  using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<Index>>;
  using RealLayout = LaneLayout<Real, false, Device, DeviceForm>;
  static constexpr bool complex = Complex;
  static constexpr bool deviceForm = DeviceForm;
  static constexpr int parts = Complex ? 2 : 1;
  static constexpr int packStride = parts * packSize;
  /// A CPU takes this many packs at a time. A product and its dots then alternate often enough for
  /// memory and arithmetic to overlap. It is a whole number of rows at any width.
  static constexpr int packsPerChunk = 16;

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
  KOKKOS_INLINE_FUNCTION Index numbers() const { return packs() * packSize; }
  Range items() const { return Range(0, deviceForm ? numbers() : chunkCount()); }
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
    Vector vector = uninitialized<Device, Real>(length(ghostRows));
    zero(vector);
    return vector;
  }
  /// Each thread takes the rows that it takes in the kernels, so their pages are placed near it.
  static void zero(const Vector& vector) {
    Kokkos::parallel_for("EigBiCG::zero", Range(0, vector.size()), Zero<Real>{vector.data()});
  }
  std::size_t length(int ghostRows) const {
    return std::size_t(padded(rows) + padded(ghostRows)) * width * parts;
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
  /// For the numbers at this offset of a lane vector.
  KOKKOS_FORCEINLINE_FUNCTION typename Layout::Full at(Index offset) const {
    return Layout::Full::load(reals + (Layout::deviceForm ? offset % packSize : 0));
  }
};

}  // namespace EigBiCG::Kernels
