#pragma once

#include "eigbicg/patches/CoarseMethod.hpp"

namespace EigBiCG::Patches {

/// A direct solve by Amesos2's KLU2, with its factors as stages. A library that was built without
/// Amesos2 can factorize nothing.
template <class S>
class SparseLu {
 public:
  /// From the pattern alone.
  static Effort foresee(const HostMatrix<S>& matrix);
  /// Nothing if the factors are not finite, or would take more than the most. An unknown whose
  /// pivot vanishes is set to zero, which solves a singular system that is consistent.
  static std::optional<CoarseSolve<S>> factorize(HostMatrix<S> matrix, const Effort& most);
};

}  // namespace EigBiCG::Patches
