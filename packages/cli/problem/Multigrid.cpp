#include "cli/problem/Multigrid.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>

namespace EigBiCG::Cli {

Teuchos::RCP<Tpetra::Operator<double>> makeMultigrid(
    Teuchos::ParameterList parameters,
    const Teuchos::RCP<const Tpetra::CrsMatrix<double>>& matrix) {
  const Teuchos::RCP<Tpetra::Operator<double>> op =
      Teuchos::rcp_const_cast<Tpetra::CrsMatrix<double>>(matrix);
  return MueLu::CreateTpetraPreconditioner(op, parameters);
}

}  // namespace EigBiCG::Cli
