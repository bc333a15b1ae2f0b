#pragma once

#include <optional>

#include "eigbicg/patches/Products.hpp"
#include "eigbicg/stages/Smoothers.hpp"

namespace EigBiCG::Patches {

/// What a factorization takes.
struct Effort {
  double entries = 0;
  double operations = 0;
};

/// A direct solve by Amesos2's KLU2, with its factors as stages. A library that was built without
/// Amesos2 can factorize nothing.
template <class S>
class SparseLu {
 public:
  /// From the pattern alone.
  static Effort foresee(const HostMatrix<S>& matrix);
  /// Nothing if the factors are not finite. An unknown whose pivot vanishes is set to zero, which
  /// solves a singular system that is consistent.
  static std::optional<Stages::Smoother<S>> factorize(HostMatrix<S> matrix);
};

}  // namespace EigBiCG::Patches
