#pragma once

#include <Kokkos_Core.hpp>
#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace EigBiCG::Kernels {

/// Asks for huge pages under a large host view that has not been touched yet. The solver streams
/// through many long vectors at once, which small pages make slow to map and to translate.
template <class View>
void preferHugePages([[maybe_unused]] const View& view) {
#ifdef MADV_HUGEPAGE
  if constexpr (std::is_same_v<typename View::memory_space, Kokkos::HostSpace>) {
    constexpr std::size_t page = std::size_t(1) << 21U;
    const std::size_t bytes = view.span() * sizeof(typename View::value_type);
    const std::size_t skipped =
        (page - reinterpret_cast<std::uintptr_t>(view.data()) % page) % page;
    if (bytes < skipped + page) return;
    madvise(reinterpret_cast<char*>(view.data()) + skipped, (bytes - skipped) / page * page,
            MADV_HUGEPAGE);
  }
#endif
}

}  // namespace EigBiCG::Kernels
