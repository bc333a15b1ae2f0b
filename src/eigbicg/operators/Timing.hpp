#pragma once

#include <chrono>

namespace EigBiCG {

inline double steadySeconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// The only clock that a decision may depend on. Tests put their own in its place.
inline double (*costClock)() = steadySeconds;

template <class Work>
double secondsOf(const Work& work) {
  const double start = costClock();
  work();
  return costClock() - start;
}

}  // namespace EigBiCG
