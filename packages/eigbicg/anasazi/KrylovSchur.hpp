#pragma once

#include <Tpetra_MultiVector.hpp>
#include <Tpetra_Operator.hpp>

#include "eigbicg/anasazi/Eigensolution.hpp"

namespace EigBiCG {

/// Anasazi's Block Krylov-Schur for the `count` eigenvalues of smallest magnitude, to residuals of
/// `tolerance` relative to each value. It returns those that converged.
Anasazi::Eigensolution<double, Tpetra::MultiVector<double>> smallestByKrylovSchur(
    const Teuchos::RCP<const Tpetra::Operator<double>>& op, int count, double tolerance);

}  // namespace EigBiCG
