// The space and its eigenpairs as values, in the caller's multivector type.
#pragma once

#include <Teuchos_RCP.hpp>
#include <vector>

#include "eigbicg/space/Eigenpairs.hpp"

namespace EigBiCG {

/// Approximate right and left eigenvectors of the preconditioned operator, in any basis. Both are
/// null for an empty space, and `left` is null for a one-sided one.
template <class MV>
struct Subspace {
  Teuchos::RCP<const MV> right;
  Teuchos::RCP<const MV> left;

  /// The space for systems with the adjoint operator. A one-sided space serves for both.
  Subspace adjoint() const { return left.is_null() ? *this : Subspace{left, right}; }
};

/// Eigenvalues with a column of each basis for each. In real arithmetic, the two columns of a
/// conjugate pair are the real and imaginary parts of the first member's vector.
template <class MV>
struct Eigenbasis : Subspace<MV> {
  std::vector<Eigenvalue> values;
};

/// Where eigenpairs come from.
enum class Source { Space, LastHarvest };

}  // namespace EigBiCG
