#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <string>

namespace EigBiCG {

/// A computed Ifpack2 preconditioner of any type, such as "RILUK". The incomplete factorizations
/// are local to each rank, and have a true adjoint.
Teuchos::RCP<Tpetra::Operator<double>> makeIfpack2(
    const std::string& type, const Teuchos::ParameterList& parameters,
    const Teuchos::RCP<const Tpetra::CrsMatrix<double>>& matrix);

}  // namespace EigBiCG
