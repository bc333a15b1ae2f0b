#pragma once

#include "eigbicg/tpetra/Reading.hpp"

namespace EigBiCG {

using LevelSolver = std::function<void(const Teuchos::RCP<Tpetra::MultiVector<double>>& b,
                                       const Teuchos::RCP<Tpetra::MultiVector<double>>& x)>;

/// A stage for the solver of a coarsest level, whose factors cannot be read. It is collective on
/// the matrix's ranks.
Reading<double> readCoarseSolve(const Tpetra::CrsMatrix<double>& matrix, LevelSolver solver);

}  // namespace EigBiCG
