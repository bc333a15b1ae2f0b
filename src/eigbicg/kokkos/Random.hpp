// Random numbers that are a function of a position, and so the same on any number of ranks.
#pragma once

#include <Kokkos_Core.hpp>
#include <cstdint>
#include <type_traits>

namespace EigBiCG::Kernels {

/// SplitMix64 (Steele, Lea and Flood, 2014), as a hash.
KOKKOS_INLINE_FUNCTION std::uint64_t mix(std::uint64_t state) {
  state += 0x9e3779b97f4a7c15ULL;
  state = (state ^ (state >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  state = (state ^ (state >> 27U)) * 0x94d049bb133111ebULL;
  return state ^ (state >> 31U);
}

/// Uniform in [-1, 1).
KOKKOS_INLINE_FUNCTION double uniform(std::uint64_t stream, std::uint64_t position) {
  return static_cast<double>(mix(mix(stream) + position) >> 11U) * 0x1p-52 - 1;
}

/// A real or complex number whose parts are uniform in [-1, 1).
template <class Value>
KOKKOS_INLINE_FUNCTION Value uniformValue(std::uint64_t stream, std::uint64_t position) {
  if constexpr (std::is_floating_point_v<Value>) {
    return static_cast<Value>(uniform(stream, position));
  } else {
    return Value(uniform(stream, position), uniform(~stream, position));
  }
}

}  // namespace EigBiCG::Kernels
