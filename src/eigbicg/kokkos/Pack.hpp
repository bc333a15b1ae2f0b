// Numbers in SIMD registers, real or complex, for any execution space.
#pragma once

#include <Kokkos_Core.hpp>

namespace EigBiCG::Kernels {

#if defined(__CUDACC__) || defined(__HIPCC__) || defined(SYCL_LANGUAGE_VERSION) || \
    !defined(__GNUC__)
inline constexpr int registerBytes = 1;
#elif defined(__AVX512F__)
inline constexpr int registerBytes = 64;
#elif defined(__AVX__)
inline constexpr int registerBytes = 32;
#else
inline constexpr int registerBytes = 16;
#endif

/// Half of those that the processor has.
inline constexpr int registersForSums = registerBytes == 64 ? 16 : 8;

inline constexpr int prefetchBytes = 2048;

/// Asks a CPU for the cache lines that a stream now at `position` will reach shortly.
template <int Bytes>
KOKKOS_FORCEINLINE_FUNCTION void prefetchAhead(
    [[maybe_unused]] const void* position,
    [[maybe_unused]] std::ptrdiff_t distance = prefetchBytes) {
  if constexpr (registerBytes > 1) {
    constexpr int line = 64;
    for (int i = 0; i < Bytes; i += line)
      __builtin_prefetch(static_cast<const char*>(position) + distance + i);
  }
}

/// Keeps a CPU's compiler from vectorizing the loop that this stands in.
KOKKOS_FORCEINLINE_FUNCTION void keepLoopAsWritten() {
#if defined(__GNUC__) && !defined(__CUDACC__) && !defined(__HIPCC__) && \
    !defined(SYCL_LANGUAGE_VERSION)
  asm volatile("");
#endif
}

template <class Real, int Count>
struct Register {
  // The alignment of Real lets a register be read from any address.
  using Type [[gnu::vector_size(Count * sizeof(Real)), gnu::aligned(sizeof(Real))]] = Real;
};
template <class Real>
struct Register<Real, 1> {
  using Type = Real;
};

/// N reals. The register size is a parameter so that code built for different instruction sets
/// can be linked together.
template <class Real, int N, int Bytes = registerBytes>
struct Pack {
  static constexpr int fitting = Bytes < sizeof(Real) ? 1 : Bytes / sizeof(Real);
  static constexpr int perRegister = N < fitting ? N : fitting;
  static constexpr int registers = N / perRegister;
  using Part = typename Register<Real, perRegister>::Type;

  Part parts[registers];

  KOKKOS_FORCEINLINE_FUNCTION static Pack load(const Real* from) {
    Pack pack;
    for (int i = 0; i < registers; ++i, from += perRegister) {
      pack.parts[i] = *reinterpret_cast<const Part*>(from);
    }
    return pack;
  }
  KOKKOS_FORCEINLINE_FUNCTION void store(Real* to) const {
    for (int i = 0; i < registers; ++i, to += perRegister) *reinterpret_cast<Part*>(to) = parts[i];
  }
  KOKKOS_FORCEINLINE_FUNCTION void addProduct(const Pack& a, const Pack& b) {
    for (int i = 0; i < registers; ++i) parts[i] += a.parts[i] * b.parts[i];
  }
  KOKKOS_FORCEINLINE_FUNCTION void subtractProduct(const Pack& a, const Pack& b) {
    for (int i = 0; i < registers; ++i) parts[i] -= a.parts[i] * b.parts[i];
  }
  KOKKOS_FORCEINLINE_FUNCTION void addProduct(Real a, const Pack& b) {
    for (int i = 0; i < registers; ++i) parts[i] += a * b.parts[i];
  }
  KOKKOS_FORCEINLINE_FUNCTION void scale(Real a) {
    for (int i = 0; i < registers; ++i) parts[i] *= a;
  }
};

/// Reals in a pack of a lane vector, and the distance from a real part to its imaginary part.
inline constexpr int packSize = 16;

/// N real or complex numbers.
template <class Real, bool Complex, int N = packSize>
struct Numbers {
  using Reals = Pack<Real, N>;

  Reals re{};
  Reals im{};

  KOKKOS_FORCEINLINE_FUNCTION static Numbers load(const Real* from) {
    Numbers numbers;
    numbers.re = Reals::load(from);
    if constexpr (Complex) numbers.im = Reals::load(from + packSize);
    return numbers;
  }
  KOKKOS_FORCEINLINE_FUNCTION void store(Real* to) const {
    re.store(to);
    if constexpr (Complex) im.store(to + packSize);
  }
  /// += a b, lane by lane
  KOKKOS_FORCEINLINE_FUNCTION Numbers& add(const Numbers& a, const Numbers& b) {
    re.addProduct(a.re, b.re);
    if constexpr (Complex) {
      re.subtractProduct(a.im, b.im);
      im.addProduct(a.re, b.im);
      im.addProduct(a.im, b.re);
    }
    return *this;
  }
  /// += conj(a) b
  KOKKOS_FORCEINLINE_FUNCTION Numbers& addConjugate(const Numbers& a, const Numbers& b) {
    re.addProduct(a.re, b.re);
    if constexpr (Complex) {
      re.addProduct(a.im, b.im);
      im.addProduct(a.re, b.im);
      im.subtractProduct(a.im, b.re);
    }
    return *this;
  }
  /// += |a|^2
  KOKKOS_FORCEINLINE_FUNCTION void addSquare(const Numbers& a) {
    re.addProduct(a.re, a.re);
    if constexpr (Complex) re.addProduct(a.im, a.im);
  }
  /// += a b for one real a
  KOKKOS_FORCEINLINE_FUNCTION void addScaled(Real a, const Numbers& b) {
    re.addProduct(a, b.re);
    if constexpr (Complex) im.addProduct(a, b.im);
  }
  KOKKOS_FORCEINLINE_FUNCTION void scale(Real a) {
    re.scale(a);
    if constexpr (Complex) im.scale(a);
  }
  /// += i b
  KOKKOS_FORCEINLINE_FUNCTION void addRotated(const Numbers& b) {
    re.addProduct(Real(-1), b.im);
    im.addProduct(Real(1), b.re);
  }
};

}  // namespace EigBiCG::Kernels
