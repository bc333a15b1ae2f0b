#pragma once

#include <algorithm>
#include <type_traits>

#include "eigbicg/kokkos/Pack.hpp"

#if defined(__SSE2__) && !defined(__CUDA_ARCH__) && !defined(__HIP_DEVICE_COMPILE__) && \
    !defined(__SYCL_DEVICE_ONLY__)
#include <xmmintrin.h>
#define EIGBICG_HAVE_MXCSR
#endif

namespace EigBiCG::Kernels {

/// While it lives, this thread takes single-precision denormals for zero. The response to a point
/// source decays right through their range, where x86 is a hundred times slower.
///
/// None may live when a parallel region starts. A thread that is made for the region would inherit
/// the mode, and keep it in the caller's code.
template <class Real>
class NoDenormals {
 public:
#ifdef EIGBICG_HAVE_MXCSR
  NoDenormals() {
    if constexpr (std::is_same_v<Real, float>) {
      missing_ = ~_mm_getcsr() & flushBits;
      if (missing_ != 0) _mm_setcsr(_mm_getcsr() | flushBits);
    }
  }
  ~NoDenormals() {
    if (missing_ != 0) _mm_setcsr(_mm_getcsr() & ~missing_);
  }

 private:
  static constexpr unsigned flushBits = 0x8040;
  unsigned missing_ = 0;
#endif
};

/// Runs shares of a kernel's items without denormals, on whichever thread takes them.
template <class Real, class Kernel>
struct Flushing {
  Kernel kernel;
  std::ptrdiff_t items, perShare;

  KOKKOS_INLINE_FUNCTION void operator()(std::ptrdiff_t share) const {
    [[maybe_unused]] const NoDenormals<Real> guard;
    for (auto item = share * perShare; item < (share + 1) * perShare && item < items; ++item)
      kernel(item);
  }
};

/// The range starts at zero. Setting the mode is slow, so a CPU's thread has just one share.
template <class Real, class Range, class Kernel>
void launch(const char* name, const Range& range, const Kernel& kernel) {
  using Space = typename Range::execution_space;
  const std::ptrdiff_t items = range.end();
  if (items == 0) return;
  constexpr bool onHost = Kokkos::SpaceAccessibility<Space, Kokkos::HostSpace>::accessible;
  const std::ptrdiff_t shares =
      onHost ? std::min<std::ptrdiff_t>(Space().concurrency(), items) : items;
  Kokkos::parallel_for(name, Range(0, shares),
                       Flushing<Real, Kernel>{kernel, items, (items + shares - 1) / shares});
}

}  // namespace EigBiCG::Kernels
