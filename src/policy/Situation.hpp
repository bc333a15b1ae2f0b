#pragma once

#include <cstdint>

#include "eigbicg/vectors/Profile.hpp"

namespace EigBiCG {

/// What a decision may depend on. It is the same on all ranks, and holds a timing only if the
/// operator has no entries to count.
struct Situation {
  std::int64_t rows = 0;
  int bytesPerEntry = 0;
  bool complex = false;
  OperatorProfile profile;
  int spaceDimension = 0;
  /// The columns of this call, and those of them that are still to be solved.
  int columnsInCall = 0;
  int columnsAtHand = 0;
  /// Without an adjoint, GMRES-DR harvests in place of BiCG.
  bool hasAdjoint = true;
  /// The sine of the angle between a random vector and its image under the Krylov operator.
  double spread = 1;
  /// Whether the caller says that the right preconditioner varies, and it is none that is known not
  /// to.
  bool flexible = false;
  /// Whether the operator is used as it is, with no copy, until a solve proves long.
  bool uncopied = false;
  /// Whether the system at hand has been begun, and has proved long.
  bool provedLong = false;
  /// No space can serve an operator that has been found not to be linear.
  bool linear = true;
  bool symmetric = false;
  bool preconditioned = false;
  /// The systems that a shared basis has made it unnecessary to solve.
  std::int64_t spared = 0;
};

}  // namespace EigBiCG
