#pragma once

#include <cstdint>

#include "eigbicg/operators/Profile.hpp"

namespace EigBiCG {

/// A solve is never taken to surely need more than this many times the products that it has shown.
inline constexpr double farthestSight = 8;

/// What a decision may depend on, beside the options and the accounts. It is the same on all ranks.
struct Situation {
  std::int64_t rows = 0;
  int bytesPerEntry = 0;
  bool complex = false;
  OperatorProfile profile;

  /// Whether the operator's symmetry has been probed, and whether copies have been tried.
  bool probed = false;
  bool copied = false;
  /// Whether the kernels hold the whole operator, and single precision is not known to spoil it.
  bool singleFits = false;
  bool symmetric = false;
  bool preconditioned = false;
  /// Without an adjoint, GMRES-DR harvests in place of BiCG.
  bool hasAdjoint = true;
  /// No space can serve an operator that has been found not to be linear.
  bool linear = true;
  /// Whether the right preconditioner may vary, so that only flexible GMRES can use it.
  bool flexible = false;
  /// Whether the matrix is so badly scaled that the iteration must work on the equilibrated system.
  bool scaled = false;
  /// Whether the operator has ever changed.
  bool changing = false;

  int spaceDimension = 0;
  /// Whether the space's right vectors are a poor stand-in for its left ones.
  bool oblique = true;
  /// The columns of this call that are still to be solved.
  int columnsAtHand = 1;
  /// As long as no system has been solved: the products that the first will surely take, and those
  /// that it has taken.
  double sureProducts = 1;
  double spentProducts = 0;
};

}  // namespace EigBiCG
