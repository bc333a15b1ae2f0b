#pragma once

#include <Tpetra_Operator.hpp>

#include "eigbicg/cli/Arguments.hpp"

namespace EigBiCG::Cli {

/// The preconditioner that --prec names, or null. The matrix must then be a CrsMatrix.
template <class Scalar>
Teuchos::RCP<const Tpetra::Operator<Scalar>> makePreconditioner(
    const Arguments& arguments, const Teuchos::RCP<const Tpetra::Operator<Scalar>>& matrix);

}  // namespace EigBiCG::Cli
