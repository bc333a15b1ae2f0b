#pragma once

#include <vector>

#include "eigbicg/dense/Field.hpp"
#include "eigbicg/harvest/WindowShape.hpp"
#include "eigbicg/vectors/Block.hpp"

namespace EigBiCG {

/// What one solve harvests, smallest magnitude first, with pairs stored as in columnsOf. Nothing
/// here is verified: some values may be spurious.
struct RitzVectors {
  std::vector<Complex> values;
  Block right;
  /// Empty if the harvest was one-sided.
  Block left;
};

}  // namespace EigBiCG
