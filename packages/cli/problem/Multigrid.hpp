#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Tpetra_CrsMatrix.hpp>

namespace EigBiCG::Cli {

/// One V-cycle of MueLu, silent unless the list says otherwise.
Teuchos::RCP<Tpetra::Operator<double>> makeMultigrid(
    Teuchos::ParameterList parameters, const Teuchos::RCP<const Tpetra::CrsMatrix<double>>& matrix);

}  // namespace EigBiCG::Cli
