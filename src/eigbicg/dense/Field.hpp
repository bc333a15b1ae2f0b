// Coefficients and small matrices are double or std::complex<double>, whatever the precision of
// the long vectors. The method's classes name that type S and are compiled once for each.
#pragma once

#include <cmath>
#include <complex>
#include <type_traits>

#include "eigbicg/Config.hpp"

namespace EigBiCG {

using Complex = std::complex<double>;

template <class T>
inline constexpr bool isComplex = false;
template <class T>
inline constexpr bool isComplex<std::complex<T>> = true;

template <class Scalar>
using FieldOf = std::conditional_t<isComplex<Scalar>, Complex, double>;

// std::conj would turn a real number into a complex one.
inline double conjugate(double x) { return x; }
inline Complex conjugate(const Complex& x) { return std::conj(x); }

inline bool isFinite(double x) { return std::isfinite(x); }
inline bool isFinite(const Complex& x) { return isFinite(x.real()) && isFinite(x.imag()); }

/// The number itself if S is complex, otherwise its real part.
template <class S>
S toField(const Complex& x) {
  if constexpr (isComplex<S>) {
    return x;
  } else {
    return x.real();
  }
}

}  // namespace EigBiCG

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a template name
#ifdef EIGBICG_HAVE_COMPLEX
#define EIGBICG_INSTANTIATE(Class) \
  template class Class<double>;    \
  template class Class<::EigBiCG::Complex>;
#else
#define EIGBICG_INSTANTIATE(Class) template class Class<double>;
#endif
// NOLINTEND(bugprone-macro-parentheses)
