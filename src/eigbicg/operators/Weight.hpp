#pragma once

#include <array>

namespace EigBiCG {

/// What b - A x is multiplied by in the further tests of convergence: the left preconditioner, and
/// the inverse of each row's largest entry.
enum Weight { byLeft, byRows };
inline constexpr std::array allWeights = {byLeft, byRows};
/// A number for each weight, which is zero where that weight does not apply.
using ByWeight = std::array<double, allWeights.size()>;

}  // namespace EigBiCG
