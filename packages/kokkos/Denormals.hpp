#pragma once

#include <type_traits>

#include "eigbicg/kokkos/Pack.hpp"

#if defined(__SSE2__) && !defined(__CUDA_ARCH__) && !defined(__HIP_DEVICE_COMPILE__)
#include <xmmintrin.h>
#define EIGBICG_HAVE_MXCSR
#endif

namespace EigBiCG::Kernels {

/// While it lives, this thread takes single-precision denormals for zero. The response to a point
/// source decays right through their range, where x86 is a hundred times slower.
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

/// A kernel that runs without denormals on whichever thread takes it.
template <class Real, class Kernel>
struct Flushing {
  Kernel kernel;

  KOKKOS_INLINE_FUNCTION void operator()(std::ptrdiff_t item) const {
    [[maybe_unused]] const NoDenormals<Real> guard;
    kernel(item);
  }
};

template <class Real, class Range, class Kernel>
void launch(const char* name, const Range& range, const Kernel& kernel) {
  // With the mode set here, the items that this thread takes need not set it.
  [[maybe_unused]] const NoDenormals<Real> guard;
  Kokkos::parallel_for(name, range, Flushing<Real, Kernel>{kernel});
}

}  // namespace EigBiCG::Kernels
