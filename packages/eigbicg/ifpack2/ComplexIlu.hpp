#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <complex>

namespace EigBiCG {

/// ILU(0) of each rank's diagonal block of a complex matrix, with a true adjoint.
///
/// Ifpack2's own has no adjoint for complex scalars, and many builds lack it altogether.
Teuchos::RCP<Tpetra::Operator<std::complex<double>>> makeComplexIlu(
    const Tpetra::CrsMatrix<std::complex<double>>& matrix);

}  // namespace EigBiCG
