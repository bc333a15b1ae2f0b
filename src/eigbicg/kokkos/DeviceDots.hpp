// The dots on a device. A reduction of all 144 sums at once would need more shared memory than a
// GPU has. So each thread writes down its own sums, and a team then adds up each term.
#pragma once

#include <algorithm>
#include <memory>

#include "eigbicg/kokkos/DotTerms.hpp"

namespace EigBiCG::Kernels {

/// Kokkos keeps a reduction's value for each thread of a block and two more in shared memory, of
/// which every GPU has 48 KiB.
template <class Value>
inline constexpr bool fitsSharedMemory = (1024 + 2) * sizeof(Value) <= std::size_t(48) << 10U;

/// The numbers that a thread sums at the least, and the most threads.
inline constexpr Index numbersPerThread = 4;
inline constexpr Index mostDotThreads = Index(1) << 18U;

/// Thread t takes the numbers t, t + threads and so on, which all lie in one lane.
template <class Layout, class Update>
struct ThreadDots {
  using Real = typename Layout::Real;

  Update update;
  Index numbers, threads;
  const Real *x, *y;
  Third<Real> z;
  Real* partials;

  KOKKOS_INLINE_FUNCTION void operator()(Index thread) const {
    DotTerms<Layout> terms;
    for (Index number = thread; number < numbers; number += threads) {
      update(number);
      terms.add(x, y, z, Layout::offset(number, 1));
    }
    terms.store(partials + thread, threads);
  }
};

/// A team adds up one term at one place of a pack.
template <class Layout>
struct TeamSums {
  using Sum = double;
  static_assert(fitsSharedMemory<Sum>);

  Index threads;
  const typename Layout::Real* partials;
  Sum* sums;

  struct Addend {
    const typename Layout::Real* first;
    KOKKOS_INLINE_FUNCTION void operator()(Index i, Sum& sum) const { sum += first[i * packSize]; }
  };

  template <class Team>
  KOKKOS_INLINE_FUNCTION void operator()(const Team& team) const {
    const Index place = team.league_rank();
    Sum sum = 0;
    Kokkos::parallel_reduce(Kokkos::TeamThreadRange(team, threads / packSize),
                            Addend{partials + place / packSize * threads + place % packSize}, sum);
    if (team.team_rank() == 0) sums[place] = sum;
  }
};

/// Memory that lives until Kokkos ends, so that a step allocates nothing. Each Use has its own.
template <class View, class Use>
const View& lasting(std::size_t size) {
  static thread_local std::shared_ptr<View> view;
  if (!view) {
    view = std::make_shared<View>();
    Kokkos::push_finalize_hook([held = view] { *held = View(); });
  }
  if (view->size() < size) *view = View("EigBiCG::sums", size);
  return *view;
}

/// Fills `sums` with 16 places for each term.
template <class Layout, class Update>
void sumOnDevice(const char* name, const Layout& layout, const Update& update,
                 const typename Layout::Real* x, const typename Layout::Real* y,
                 Third<typename Layout::Real> z, double* sums) {
  using Sums = Kokkos::View<double*, typename Layout::Device>;
  constexpr int count = DotTerms<Layout>::used * packSize;
  const Index threads =
      std::min(Index(mostDotThreads), (layout.packs() / numbersPerThread + 1) * packSize);
  auto* partials =
      lasting<typename Layout::Vector, DotTerms<Layout>>(threads * DotSums::terms).data();
  const Sums& results = lasting<Sums, TeamSums<Layout>>(count);
  Kokkos::parallel_for(
      name, typename Layout::Range(0, threads),
      ThreadDots<Layout, Update>{update, layout.numbers(), threads, x, y, z, partials});
  Kokkos::parallel_for("EigBiCG::sums",
                       Kokkos::TeamPolicy<typename Layout::Space>(count, Kokkos::AUTO),
                       TeamSums<Layout>{threads, partials, results.data()});
  Kokkos::deep_copy(Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(sums, count),
                    results);
}

}  // namespace EigBiCG::Kernels
