#pragma once

#include <array>

#include "eigbicg/dense/Field.hpp"

namespace EigBiCG {

/// What b - A x is multiplied by in the further tests of convergence: the left preconditioner, and
/// the inverse of each row's largest entry.
enum Weight { byLeft, byRows };
inline constexpr std::array allWeights = {byLeft, byRows};
/// A number for each weight, which is zero where that weight does not apply.
using ByWeight = std::array<double, allWeights.size()>;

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
