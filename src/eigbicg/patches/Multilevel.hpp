#pragma once

#include "eigbicg/patches/CoarseMethod.hpp"

namespace EigBiCG::Patches {

/// Patches of patches: smoothed aggregation on a coarse matrix that one rank holds whole, with the
/// cut vectors as its near null space. The last level is solved directly.
template <class S>
class Multilevel {
 public:
  /// About how often a cycle reads the entries of its first matrix, with all the other levels.
  static constexpr double passes = 5;

  /// A direct solve if that takes no more than the most, and otherwise a V-cycle. Nothing if that
  /// takes more too, or converges slowly, as it may on an indefinite matrix. The matrix consists of
  /// square blocks, with a row for each vector.
  static std::optional<CoarseSolve<S>> solver(const HostMatrix<S>& matrix,
                                              const std::vector<std::vector<S>>& vectors,
                                              const Effort& most);
};

}  // namespace EigBiCG::Patches
