#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "eigbicg/operators/Profile.hpp"
#include "eigbicg/vectors/Patches.hpp"

namespace EigBiCG {

/// What a decision may depend on, beside the options and the ledger. It is the same on all ranks.
struct Situation {
  std::int64_t rows = 0;
  int bytesPerEntry = 0;
  /// The bytes that the solver may take, over all ranks.
  double memory = HUGE_VAL;
  OperatorProfile profile{};
  /// What a product costs as the entries of a row, if that was given or timed, and otherwise 0.
  double operatorCost = 0;
  /// Whether that is so much that only the products count.
  bool costly = false;

  /// Whether this operator has been probed and copied, and whether any has been copied.
  bool setUp = false;
  bool everCopied = false;
  bool singleFits = false;
  bool symmetric = false;
  /// Whether that symmetry is the one with the adjoint, which patches keep.
  bool selfAdjoint = false;
  bool preconditioned = false;
  bool hasAdjoint = true;
  bool linear = true;
  /// Whether the right preconditioner may vary, so that only flexible GMRES can use it.
  bool flexible = false;
  /// Whether the matrix is so badly scaled that the iteration must work on the equilibrated system.
  bool scaled = false;

  struct Patches {
    /// Of the pieces, which outlive the operator.
    std::optional<PatchProfile> made;
    bool failed = false;
  };
  std::array<Patches, cutCount> patches{};
  /// The vectors of the user's near null space.
  int modes = 0;
  int spaceDimension = 0;
  /// Whether the space's right vectors are a poor stand-in for its left ones.
  bool oblique = true;

  /// The columns of this call that are still to be solved.
  int columnsAtHand = 1;
  /// The digits that one product has gained on a random vector, if that is known.
  double firstDigits = 0;

  int vectorsOf(Cut cut) const {
    if (cut == Cut::Space) return spaceVectorsCut;
    return modes > 0 ? modes : profile.unknownsPerNode;
  }
};

}  // namespace EigBiCG
