#include "eigbicg/options/KeptState.hpp"

#include <Kokkos_Core.hpp>

namespace EigBiCG {

// A list or a factory may well outlive Kokkos, which vectors must not.
void KeptState::clearBeforeKokkosEnds() {
  if (std::exchange(hooked_, true)) return;
  Kokkos::push_finalize_hook([weak = std::weak_ptr(held_)] {
    if (const auto held = weak.lock()) held->clear();
  });
}

}  // namespace EigBiCG
