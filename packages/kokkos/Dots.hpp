// Inner products of lane vectors, fused with whatever kernel writes them.
#pragma once

#include "eigbicg/kokkos/Denormals.hpp"
#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

/// This rank's share of <z,y>, <z,x>, <y,x>, <x,x>, <y,y> and <z,z>: for each lane, `terms`
/// reals in the order of Term, ready for one all-reduce.
struct DotSums {
  enum Term { zy, zx, yx, xx, yy, zz, zyImaginary, zxImaginary, yxImaginary, terms };

  std::array<double, static_cast<std::size_t>(terms) * packSize> values{};

  double& at(int lane, int term) { return values[lane * terms + term]; }
};

/// Stands in for a kernel when only the dots are wanted.
struct NoUpdate {
  KOKKOS_INLINE_FUNCTION void operator()(Index /*chunk*/) const {}
};

/// The chunks that one work item of a reduction takes.
inline constexpr Index chunksPerGroup = 8;

template <class Layout, class Update>
struct UpdateAndDot {
  using Real = typename Layout::Real;
  using Full = typename Layout::Full;
  // Kokkos looks for these two names.
  using value_type = double[];  // NOLINT(readability-identifier-naming)
  const unsigned value_count;   // NOLINT(readability-identifier-naming)

  Layout layout;
  Update update;
  const Real* x;
  const Real* y;
  const Real* z;

  // Short sums in the working precision add up in double, which keeps single precision accurate.
  KOKKOS_INLINE_FUNCTION void operator()(Index group, double* sums) const {
    [[maybe_unused]] const NoDenormals<Real> guard;
    Full terms[DotSums::zyImaginary];
    for (Index chunk = group * chunksPerGroup;
         chunk < (group + 1) * chunksPerGroup && chunk < layout.chunkCount(); ++chunk) {
      update(chunk);
      const Index end = layout.firstPack(chunk + 1) * Layout::packStride;
      for (Index i = layout.firstPack(chunk) * Layout::packStride; i < end;
           i += Layout::packStride) {
        prefetchAhead<sizeof(Real) * Layout::packStride>(x + i);
        prefetchAhead<sizeof(Real) * Layout::packStride>(z + i);
        const Full xi = Full::load(x + i);
        const Full yi = Full::load(y + i);
        const Full zi = Full::load(z + i);
        terms[DotSums::zy].addConjugate(zi, yi);
        terms[DotSums::zx].addConjugate(zi, xi);
        terms[DotSums::yx].addConjugate(yi, xi);
        terms[DotSums::xx].addSquare(xi);
        terms[DotSums::yy].addSquare(yi);
        terms[DotSums::zz].addSquare(zi);
      }
    }
    Real reals[DotSums::terms * packSize];
    for (Index term = 0; term < DotSums::zyImaginary; ++term) {
      terms[term].re.store(reals + term * packSize);
      if (term <= DotSums::yx)
        terms[term].im.store(reals + (DotSums::zyImaginary + term) * packSize);
    }
    constexpr int used = (Layout::complex ? DotSums::terms : DotSums::zyImaginary) * packSize;
    for (int i = 0; i < used; ++i) sums[i] += reals[i];
  }
};

/// Runs `update` on each chunk, and takes the chunk's dots while it is still in cache.
template <class Layout, class Update, class Vector>
DotSums updateAndDot(const char* name, const Layout& layout, const Update& update, const Vector& x,
                     const Vector& y, const Vector& z) {
  constexpr unsigned count = DotSums::terms * packSize;
  double sums[count] = {};
  [[maybe_unused]] const NoDenormals<typename Layout::Real> guard;
  Kokkos::parallel_reduce(
      name, typename Layout::Range(0, (layout.chunkCount() + chunksPerGroup - 1) / chunksPerGroup),
      UpdateAndDot<Layout, Update>{count, layout, update, x.data(), y.data(), z.data()},
      Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(sums, count));
  if (!std::is_same_v<typename Layout::Space, Kokkos::DefaultHostExecutionSpace>) Kokkos::fence();
  DotSums result;
  for (int term = 0; term < DotSums::terms; ++term) {
    for (int i = 0; i < packSize; ++i)
      result.at(i % layout.width, term) += sums[term * packSize + i];
  }
  return result;
}

template <class Layout, class Vector>
DotSums dots(const Layout& layout, const Vector& x, const Vector& y, const Vector& z) {
  return updateAndDot("EigBiCG::dots", layout, NoUpdate(), x, y, z);
}

}  // namespace EigBiCG::Kernels
