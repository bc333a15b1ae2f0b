// The inner products of three lane vectors, as both forms of the kernels sum them.
#pragma once

#include "eigbicg/kokkos/LaneLayout.hpp"

namespace EigBiCG::Kernels {

/// This rank's share of <z,y>, <z,x>, <y,x>, <x,x>, <y,y> and <z,z>: for each lane, `terms`
/// reals in the order of Term, ready for one all-reduce.
struct DotSums {
  enum Term { zy, zx, yx, xx, yy, zz, zyImaginary, zxImaginary, yxImaginary, terms };
  static constexpr int count = terms * packSize;

  std::array<double, count> values{};

  double& at(int lane, int term) { return values[lane * terms + term]; }
};

/// The vector z of the dots. If `bilinear`, it is not conjugated.
template <class Real>
struct Third {
  template <class Vector>
  Third(const Vector& vector, bool isBilinear = false)  // NOLINT(google-explicit-constructor)
      : data(vector.data()), bilinear(isBilinear) {}

  const Real* data;
  bool bilinear;
};

/// The running sums of one work item, in the working precision.
template <class Layout>
struct DotTerms {
  using Real = typename Layout::Real;
  using Full = typename Layout::Full;
  static constexpr int used = Layout::complex ? DotSums::terms : DotSums::zyImaginary;

  Full terms[DotSums::zyImaginary];

  KOKKOS_FORCEINLINE_FUNCTION void add(const Real* x, const Real* y, Third<Real> z, Index at) {
    const Full xi = Full::load(x + at);
    const Full yi = Full::load(y + at);
    Full zi = Full::load(z.data + at);
    if constexpr (Layout::complex) {
      if (z.bilinear) zi.im.scale(Real(-1));
    }
    terms[DotSums::zy].addConjugate(zi, yi);
    terms[DotSums::zx].addConjugate(zi, xi);
    terms[DotSums::yx].addConjugate(yi, xi);
    terms[DotSums::xx].addSquare(xi);
    terms[DotSums::yy].addSquare(yi);
    terms[DotSums::zz].addSquare(zi);
  }

  /// Writes each Term, `stride` reals after the one before.
  KOKKOS_FORCEINLINE_FUNCTION void store(Real* to, Index stride) const {
    for (Index term = 0; term < DotSums::zyImaginary; ++term) {
      terms[term].re.store(to + term * stride);
      if (Layout::complex && term <= DotSums::yx)
        terms[term].im.store(to + (DotSums::zyImaginary + term) * stride);
    }
  }
};

}  // namespace EigBiCG::Kernels
