// The solver streams through many long vectors at once. Small pages make those slow to translate,
// and in a virtual machine their first use can take longer than a whole solve.
#pragma once

#include <Kokkos_Core.hpp>
#include <cstdint>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace EigBiCG::Kernels {

inline constexpr std::size_t hugePage = std::size_t(1) << 21U;

/// The bytes from an address to the start of the next huge page.
inline std::size_t toHugePage(const void* address) {
  return (hugePage - reinterpret_cast<std::uintptr_t>(address) % hugePage) % hugePage;
}

/// Asks for the huge pages that lie wholly in host memory that has not been touched yet.
inline void preferHugePages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  const std::size_t skipped = toHugePage(data);
  if (bytes < skipped + hugePage) return;
  madvise(static_cast<char*>(data) + skipped, (bytes - skipped) / hugePage * hugePage,
          MADV_HUGEPAGE);
#endif
}

template <class T>
void reserveOnHugePages(std::vector<T>& values, std::size_t size) {
  values.reserve(size);
  preferHugePages(values.data(), size * sizeof(T));
}

/// Places some bytes on whole huge pages, inside a larger allocation whose rest is never touched.
template <class MemorySpace>
class HugePlacement {
 public:
  /// The data can start only at multiples of `step` bytes.
  HugePlacement(std::size_t bytes, std::size_t step) : bytes_(bytes), step_(step) {}

  /// The steps to allocate beyond the data.
  std::size_t spareSteps() const { return applies() ? 2 * hugePage / step_ + 3 : 0; }

  /// Returns the step of the allocation at which the data should start.
  std::size_t place(void* allocation) const {
    if (!applies()) return 0;
    // Streams at the same place in their pages would fight for the same lines of the cache.
    const std::size_t stagger = step_ > maxStagger ? 0
                                                   : reinterpret_cast<std::uintptr_t>(allocation) /
                                                         hugePage * 4416 % maxStagger;
    const std::size_t skipped = toHugePage(allocation);
    const std::size_t first = (skipped + stagger + step_ - 1) / step_;
    // The last page is huge only if that adds no more than half to the memory.
    const std::size_t used = first * step_ + bytes_ - skipped;
    const std::size_t whole = (used + hugePage - 1) / hugePage * hugePage;
    const std::size_t allocated = bytes_ + spareSteps() * step_ - skipped;
    preferHugePages(static_cast<char*>(allocation) + skipped,
                    2 * whole <= 3 * bytes_ && whole <= allocated ? whole : used);
    return first;
  }

 private:
  static constexpr std::size_t maxStagger = std::size_t(1) << 16U;

  bool applies() const {
    return std::is_same_v<MemorySpace, Kokkos::HostSpace> && 3 * bytes_ >= 2 * hugePage;
  }

  std::size_t bytes_;
  std::size_t step_;
};

template <class Device, class T>
Kokkos::View<T*, Device> uninitialized(std::size_t size) {
  constexpr std::size_t line = 64 / sizeof(T);
  const HugePlacement<typename Device::memory_space> placement(size * sizeof(T), line * sizeof(T));
  const Kokkos::View<T*, Device> all(Kokkos::view_alloc("EigBiCG", Kokkos::WithoutInitializing),
                                     size + placement.spareSteps() * line);
  const std::size_t first = placement.place(all.data()) * line;
  return Kokkos::subview(all, std::make_pair(first, first + size));
}

}  // namespace EigBiCG::Kernels
