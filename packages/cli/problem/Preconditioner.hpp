#pragma once

#include <Tpetra_MultiVector.hpp>
#include <Tpetra_Operator.hpp>

#include "cli/input/PreconditionerChoice.hpp"

namespace EigBiCG::Cli {

template <class Scalar>
struct BuiltPreconditioner {
  Teuchos::RCP<const Tpetra::Operator<Scalar>> op;
  /// Without the command's own checks. The same on all ranks.
  double seconds = 0;
};

/// Unless the choice is "none", the matrix must be a CrsMatrix. Throws std::logic_error if the
/// preconditioner does not suit it. The near null space may be null. A complex matrix whose entries
/// are all real can have any preconditioner.
template <class Scalar>
BuiltPreconditioner<Scalar> makePreconditioner(
    const PreconditionerChoice& choice, const Teuchos::RCP<const Tpetra::Operator<Scalar>>& matrix,
    const Teuchos::RCP<const Tpetra::MultiVector<Scalar>>& nearNullSpace);

}  // namespace EigBiCG::Cli
