// Inner products of lane vectors, fused with whatever kernel writes them.
#pragma once

#include <optional>

#include "eigbicg/kokkos/Denormals.hpp"
#include "eigbicg/kokkos/DeviceDots.hpp"

namespace EigBiCG::Kernels {

/// Stands in for a kernel when only the dots are wanted.
struct NoUpdate {
  KOKKOS_INLINE_FUNCTION void operator()(Index /*item*/) const {}
};

/// The chunks that one work item of a reduction takes.
inline constexpr Index chunksPerGroup = 8;

template <class Layout, class Update>
struct UpdateAndDot {
  using Real = typename Layout::Real;
  static_assert(runsOnHost<typename Layout::Device> || fitsSharedMemory<DotSums>);
  // Kokkos looks for these two names.
  using value_type = double[];  // NOLINT(readability-identifier-naming)
  const unsigned value_count;   // NOLINT(readability-identifier-naming)

  Layout layout;
  Update update;
  const Real *x, *y;
  Third<Real> z;

  // Short sums in the working precision add up in double, which keeps single precision accurate.
  KOKKOS_INLINE_FUNCTION void operator()(Index group, double* sums) const {
    [[maybe_unused]] const NoDenormals<Real> guard;
    DotTerms<Layout> terms;
    for (Index chunk = group * chunksPerGroup;
         chunk < (group + 1) * chunksPerGroup && chunk < layout.chunkCount(); ++chunk) {
      update(chunk);
      const Index end = layout.firstPack(chunk + 1) * Layout::packStride;
      for (Index i = layout.firstPack(chunk) * Layout::packStride; i < end;
           i += Layout::packStride) {
        prefetchAhead<sizeof(Real) * Layout::packStride>(x + i);
        prefetchAhead<sizeof(Real) * Layout::packStride>(z.data + i);
        terms.add(x, y, z, i);
      }
    }
    Real reals[DotSums::count];
    terms.store(reals, packSize);
    for (int i = 0; i < DotTerms<Layout>::used * packSize; ++i) sums[i] += reals[i];
  }
};

/// Runs `update` on each work item, and takes the item's dots while it is still in cache.
template <class Layout, class Update, class Vector>
DotSums updateAndDot(const char* name, const Layout& layout, const Update& update, const Vector& x,
                     const Vector& y, Third<typename Layout::Real> z) {
  double sums[DotSums::count] = {};
  if constexpr (Layout::deviceForm) {
    sumOnDevice(name, layout, update, x.data(), y.data(), z, sums);
  } else {
    // A lone thread is spared setting the mode for each group.
    std::optional<NoDenormals<typename Layout::Real>> guard;
    if (typename Layout::Space().concurrency() == 1) guard.emplace();
    Kokkos::parallel_reduce(
        name,
        typename Layout::Range(0, (layout.chunkCount() + chunksPerGroup - 1) / chunksPerGroup),
        UpdateAndDot<Layout, Update>{DotSums::count, layout, update, x.data(), y.data(), z},
        Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(sums, DotSums::count));
    if (!std::is_same_v<typename Layout::Space, Kokkos::DefaultHostExecutionSpace>) Kokkos::fence();
  }
  DotSums result;
  for (int term = 0; term < DotSums::terms; ++term) {
    for (int i = 0; i < packSize; ++i)
      result.at(i % layout.width, term) += sums[term * packSize + i];
  }
  return result;
}

template <class Layout, class Vector>
DotSums dots(const Layout& layout, const Vector& x, const Vector& y,
             Third<typename Layout::Real> z) {
  return updateAndDot("EigBiCG::dots", layout, NoUpdate(), x, y, z);
}

}  // namespace EigBiCG::Kernels
