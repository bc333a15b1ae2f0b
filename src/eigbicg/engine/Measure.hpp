#pragma once

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/operators/Weight.hpp"

namespace EigBiCG {

/// The norms that describe an iterate.
struct Measure {
  double residual = 0;
  double solution = 0;
  /// Whether finding them took a product, which it does not for x = 0.
  bool multiplied = false;
  ByWeight weighted{};
  /// What rounding alone can make of those, once that has been found out.
  ByWeight rounding{};

  bool finite() const {
    return isFinite(residual) && isFinite(solution) && isFinite(weighted[byLeft]) &&
           isFinite(weighted[byRows]);
  }
};

}  // namespace EigBiCG
