#pragma once

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>

/// The shortest of some runs, in seconds.
template <class Work>
double bestSeconds(int runs, Work work) {
  double best = HUGE_VAL;
  while (runs-- > 0) {
    const auto start = std::chrono::steady_clock::now();
    work();
    Kokkos::fence();
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}
